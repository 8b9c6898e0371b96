import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { draftGroup } from '../../store/draft-group.js'
import type { RuntimePair, SandboxData } from '../../store/sandbox-data.js'
import { increment } from '../../store/table.js'
import type { Value } from '../../value/value.js'
import type { CheckedDraft, EditedText } from './check-draft.js'

/** A draft whose pairs answer in one sandbox. Its text is kept, since the pairs alone would lose the comments. */
export interface TriedDraft {
  /** The file's name, or the id of a pair that has none. */
  source: string
  text: string
  /** Of the file, when the editing began. */
  version: string | null
  /** The pairs that it adds, changes or removes, each with the runtime pair that was there, or null if it was hidden. */
  pairs: { id: string; before?: RuntimePair | null }[]
}

const KEY = 'draft '

export function triedDrafts({ settings }: SandboxData): TriedDraft[] {
  return [...settings].filter(([key]) => key.startsWith(KEY)).map(([, tried]) => tried as unknown as TriedDraft)
}

export function sourceOf({ file, id }: EditedText): string {
  return file?.name ?? id
}

/** Lays a draft's changes over the files, in the place of an earlier try of the same source. */
export function tryDraft(
  data: SandboxData,
  draft: EditedText & { version: string | null },
  { entries, changed }: CheckedDraft,
  snapshot: Snapshot,
): string[] {
  const { file, text, version } = draft
  const source = sourceOf(draft)
  discardDraft(data, source)
  const removed = [...snapshot.pairs.values()].filter(
    (pair) => pair.file === file?.shownName && !entries.some(({ id }) => id === pair.id),
  )
  const pairs = [...changed, ...removed].map(({ id }) =>
    data.pairs.has(id) ? { id, before: data.pairs.get(id) } : { id },
  )
  for (const { id } of removed) data.pairs.set(id, null)
  for (const entry of changed) {
    const position = file ? entries.indexOf(entry) : increment(data.counters, 'runtime pairs')
    data.pairs.set(entry.id, { definition: entry.definition, position, group: draftGroup(file?.shownName ?? '') })
    data.uses.delete(entry.id)
  }
  const tried: TriedDraft = { source, text, version, pairs }
  if (pairs.length > 0) data.settings.set(KEY + source, tried as unknown as Value)
  return pairs.map(({ id }) => id)
}

/** Puts back what the draft lay over. A pair that something else has replaced since stays. */
export function discardDraft(data: SandboxData, source: string): void {
  const tried = triedDrafts(data).find((one) => one.source === source)
  for (const { id, before } of tried?.pairs ?? []) {
    const stored = data.pairs.get(id)
    if (stored && !stored.group?.startsWith(draftGroup(''))) continue
    if (before === undefined) data.pairs.delete(id)
    else data.pairs.set(id, before)
  }
  data.settings.delete(KEY + source)
}
