import { showCall, showMiss } from '../../engine/inspect/shown-entries.js'
import { sleep } from '../../engine/respond/delay.js'
import type { Call, Miss } from '../../store/entries.js'
import { pacer } from '../../system/pacer.js'
import { section } from '../../value/schema.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { optionalNumber, wholeNumber } from './input.js'
import { type ControlCall, route } from './route.js'

const BATCH_MS = 100
const HEARTBEAT_MS = 15_000
const MOST_AMENDED = 200

function event(name: string, data: unknown, id?: number): string {
  return `event: ${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${stringifyJson(data)}\n\n`
}

async function entriesSince({ store, sandbox }: ControlCall, since: number, limit?: number): Promise<(Call | Miss)[]> {
  const pages = await Promise.all([
    store.read(sandbox, 'history', { since, limit }),
    store.read(sandbox, 'bucket', { since, limit }),
  ])
  return [...pages[0].entries, ...pages[1].entries].sort((a, b) => a.seq - b.seq)
}

/**
 * Only notes that something happened, and reads it from the store when the client has room,
 * so a slow viewer costs neither memory nor time.
 */
async function* feed(call: ControlCall, since: number | undefined, limit: number | undefined): AsyncGenerator<string> {
  const topics = new Set<string>(['appended'])
  const amended = new Set<number>()
  let hasLostAmendments = false
  const stops = [
    call.project.onReload(() => topics.add('reload')),
    call.store.subscribe(({ sandbox, topic, seq }) => {
      if (sandbox !== call.sandbox && topic !== 'sandboxes') return
      if (seq === undefined) topics.add(topic)
      else if (amended.size < Math.min(limit ?? MOST_AMENDED, MOST_AMENDED)) amended.add(seq)
      else hasLostAmendments ||= limit !== undefined && !amended.has(seq)
    }),
  ]
  try {
    let last = since ?? (await entriesSince(call, 0, 1)).at(-1)?.seq ?? 0
    yield event('hello', { seq: last, snapshot: call.project.snapshot.version })
    for (let quietSince = Date.now(); !call.signal.aborted; await sleep(BATCH_MS, call.signal).catch(() => {})) {
      const changed = [...amended].filter((seq) => seq <= last)
      const hasEntries = topics.delete('appended')
      const notices = [...topics]
      amended.clear()
      topics.clear()
      for (const topic of notices) yield event(topic, { snapshot: call.project.snapshot.version })
      const calls =
        changed.length > 0
          ? await call.store.read(call.sandbox, 'history', { since: Math.min(...changed) - 1 })
          : undefined
      for (const entry of calls?.entries ?? []) if (changed.includes(entry.seq)) yield event('amended', showCall(entry))
      const entries = hasEntries ? await entriesSince(call, last, limit === undefined ? undefined : limit + 1) : []
      const skipped = entries.splice(0, entries.length - (limit ?? entries.length))
      if (skipped.length > 0 || hasLostAmendments) {
        hasLostAmendments = false
        yield event('skipped', { after: last })
      }
      last = (entries.at(-1) ?? skipped.at(-1))?.seq ?? last
      const pace = pacer()
      for (const entry of entries) {
        yield 'pair' in entry
          ? event('history', showCall(entry), entry.seq)
          : event('bucket', showMiss(entry), entry.seq)
        await pace()
      }
      if (Date.now() - quietSince < HEARTBEAT_MS) continue
      quietSince = Date.now()
      yield ':\n\n'
    }
  } finally {
    for (const stop of stops) stop()
  }
}

export const eventRoutes = [
  route({
    method: 'get',
    path: '/events',
    summary: 'What happens from now on, as server-sent events',
    input: section({
      since: wholeNumber.describe('Begins with the entries after this seq; Last-Event-ID does the same'),
      limit: wholeNumber.describe('At most so many entries in each tenth of a second, the newest'),
    }),
    returns: 'text/event-stream',
    handle(call) {
      const resumeAfter = /^\d+$/.exec(call.request.headers['last-event-id'] ?? '')?.[0]
      const body = feed(call, optionalNumber(resumeAfter ?? call.input.since), optionalNumber(call.input.limit))
      return { status: 200, headers: { 'Content-Type': 'text/event-stream' }, body }
    },
  }),
]
