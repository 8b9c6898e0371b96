import * as z from 'zod'
import { defineFeature } from '../../engine/feature.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import type { Reply, RequestContext } from '../../engine/respond/responder.js'
import { compiledSetting } from '../../engine/respond/setting-tools.js'
import { anyValue, count, duration, oneOrMany, strict } from '../../value/schema.js'
import { parseDuration } from '../../value/units.js'
import { asList, entriesOf } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'

const KEY = 'rate_limits'

const limitSchema = strict({
  limit: count.describe('How many calls are answered in each window.'),
  window: duration.describe('It begins with the first call.'),
  key: z.string().optional().describe('A template. Each of its values is counted apart.'),
  pairs: oneOrMany(z.string()).optional().describe('Ids, in which * stands for any text; all unless given.'),
  status: count.min(200).max(599).optional().describe('429 unless given.'),
  json: anyValue.optional().describe('The body of the refusal, with {{retry_after}} in seconds.'),
})

const limitsOf = compiledSetting(KEY, (written: Record<string, z.output<typeof limitSchema>>, tools) =>
  entriesOf(written).map(([name, { limit, window, key, pairs = '*', status = 429, json }]) => ({
    name,
    limit: Number(limit),
    window: parseDuration(window) ?? 0,
    covers: (id: string) => asList(pairs).some((pattern) => matchesWildcard(pattern, id)),
    key: tools.text(key, [KEY, name, 'key']),
    status: Number(status),
    json: tools.withNames(['retry_after'], () =>
      tools.value(json ?? { message: 'Too Many Requests' }, [KEY, name, 'json']),
    ),
  })),
)

/** A refused call counts towards no limit. */
function refuse(context: RequestContext, pair: string): Reply | undefined {
  const limits = limitsOf(context.view.parts)?.filter(({ covers }) => covers(pair))
  if (!limits?.length) return undefined
  const { settings } = context.data
  const now = context.now()
  const windows = limits.map((rule) => {
    const key = `rate limit ${JSON.stringify([rule.name, rule.key(context)])}`
    const [start = now, used = 0] = asList(settings.get(key)).map(Number)
    // The clock may also have been set back.
    const isOver = now >= start + rule.window || now < start
    return { rule, key, start: isOver ? now : start, used: isOver ? 0 : used }
  })
  const [full] = windows
    .filter(({ rule, used }) => used >= rule.limit)
    .sort((a, b) => b.start + b.rule.window - (a.start + a.rule.window))
  if (!full) {
    for (const { key, start, used } of windows) settings.set(key, [start, used + 1])
    return undefined
  }
  const seconds = Math.ceil((full.start + full.rule.window - now) / 1000)
  const body = full.rule.json({ ...context, extra: { retry_after: seconds } })
  const notes = { warning: `the rate limit "${full.rule.name}" is used up` }
  return { ...jsonReply(full.rule.status, body, { 'Retry-After': String(seconds) }), notes }
}

export const rateLimits = defineFeature({
  settings: { [KEY]: z.record(z.string(), limitSchema).describe('Limits on calls, by name. One may span pairs.') },
  refuse,
})
