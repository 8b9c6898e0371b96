import type { LiveEvent } from '../../api/index.js'
import { showCall, showMiss } from '../../engine/inspect/shown-entries.js'
import { sleep } from '../../engine/respond/delay.js'
import type { StoreEvent } from '../../store/store.js'
import { pacer } from '../../system/pacer.js'
import { stringifyJson } from '../../value/stringify-json.js'
import type { ControlCall, Handlers } from './handler.js'
import { optionalNumber } from './input.js'
import { entriesOf } from './resend.js'

const BATCH_MS = 100
const HEARTBEAT_MS = 15_000
const MOST_AMENDED = 200

function event({ name, data }: LiveEvent, id?: number): string {
  return `event: ${name}\n${id === undefined ? '' : `id: ${id}\n`}data: ${stringifyJson(data)}\n\n`
}

/**
 * Only notes that something happened, and reads it from the store when the client has room,
 * so a slow viewer costs neither memory nor time.
 */
async function* feed(call: ControlCall, since: number | undefined, limit: number | undefined): AsyncGenerator<string> {
  const topics = new Set<Exclude<StoreEvent['topic'], 'amended'> | 'reload'>(['appended'])
  const amended = new Set<number>()
  let hasLostAmendments = false
  const stops = [
    call.project.onReload(() => topics.add('reload')),
    call.store.subscribe(({ sandbox, topic, seq = 0 }) => {
      if (sandbox !== call.sandbox && topic !== 'sandboxes') return
      if (topic !== 'amended') topics.add(topic)
      else if (amended.size < Math.min(limit ?? MOST_AMENDED, MOST_AMENDED)) amended.add(seq)
      else hasLostAmendments ||= limit !== undefined && !amended.has(seq)
    }),
  ]
  try {
    let last = since ?? (await entriesOf(call, { limit: 1 })).at(-1)?.seq ?? 0
    yield event({ name: 'hello', data: { seq: last, snapshot: call.project.snapshot.version } })
    for (let quietSince = Date.now(); !call.signal.aborted; await sleep(BATCH_MS, call.signal).catch(() => {})) {
      const changed = [...amended].filter((seq) => seq <= last)
      const hasEntries = topics.has('appended')
      const notices = [...topics].filter((topic) => topic !== 'appended')
      amended.clear()
      topics.clear()
      for (const topic of notices) yield event({ name: topic, data: { snapshot: call.project.snapshot.version } })
      const calls =
        changed.length > 0
          ? await call.store.read(call.sandbox, 'history', { since: Math.min(...changed) - 1 })
          : undefined
      for (const entry of calls?.entries ?? [])
        if (changed.includes(entry.seq)) yield event({ name: 'amended', data: showCall(entry) })
      const entries = hasEntries
        ? await entriesOf(call, { since: last, limit: limit === undefined ? undefined : limit + 1 })
        : []
      const skipped = entries.splice(0, entries.length - (limit ?? entries.length))
      if (skipped.length > 0 || hasLostAmendments) {
        hasLostAmendments = false
        yield event({ name: 'skipped', data: { after: last } })
      }
      last = (entries.at(-1) ?? skipped.at(-1))?.seq ?? last
      const pace = pacer()
      for (const entry of entries) {
        yield 'pair' in entry
          ? event({ name: 'history', data: showCall(entry) }, entry.seq)
          : event({ name: 'bucket', data: showMiss(entry) }, entry.seq)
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

export const eventHandlers = {
  'GET /events'(call) {
    const resumeAfter = /^\d+$/.exec(call.request.headers['last-event-id'] ?? '')?.[0]
    const body = feed(call, optionalNumber(resumeAfter ?? call.input.since), optionalNumber(call.input.limit))
    return { status: 200, headers: { 'Content-Type': 'text/event-stream' }, body }
  },
} satisfies Partial<Handlers>
