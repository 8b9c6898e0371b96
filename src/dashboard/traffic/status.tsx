import type { VNode } from 'preact'
import { type Entry, isMiss } from '../live/entry-log.js'
import { statusOf } from './filter-entries.js'

export function Status({ entry }: { entry: Entry }): VNode {
  const status = statusOf(entry)
  if (status !== null || isMiss(entry)) return <span class={`status status-${String(status)[0]}xx`}>{status}</span>
  if (entry.duration_ms === null) return <span class="status">open</span>
  return <span class="status status-5xx">{entry.fault ? 'fault' : 'none'}</span>
}
