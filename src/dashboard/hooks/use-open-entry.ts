import { useRef } from 'preact/hooks'
import { type Entry, MOST_ENTRIES } from '../live/entry-log.js'

/** The entry with this seq. It stays while newer traffic pushes it out of the list, but not once it is removed. */
export function useOpenEntry<Item extends Entry>(entries: readonly Item[], seq: string | undefined): Item | undefined {
  const last = useRef<Item | undefined>(undefined)
  const isPushedOut = entries.length >= MOST_ENTRIES && String(last.current?.seq) === seq
  last.current = entries.find((entry) => String(entry.seq) === seq) ?? (isPushedOut ? last.current : undefined)
  return last.current
}
