import type { Problem } from '../../api/index.js'
import { ProjectAccess, type ProjectParts } from '../../engine/respond/project-access.js'
import { compilePair } from '../../engine/snapshot/compile-pair.js'
import { duplicateId } from '../../engine/snapshot/id-claims.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { type PairEntry, pairEntries } from '../../language/pair/pair-entries.js'
import { type Finding, isError, ProblemsError } from '../../source/problem.js'
import { locate, parseSource, type SourceFile } from '../../source/source-file.js'
import { deepEqual } from '../../value/compare.js'
import { maskStorageUrls } from '../../value/storage-url.js'
import { type Value, valueAt } from '../../value/value.js'
import type { PairFile } from './pair-file.js'

/** A new text for a pair file, or for one pair that has none. */
export interface EditedText {
  text: string
  file: PairFile | undefined
  /** For a pair that has no name. */
  id: string
}

export interface CheckedDraft {
  /** What the loader would say of it as a file, and what no control route may write into one. */
  problems: Problem[]
  /** Why it may be saved but not tried: a changed pair keeps something that only a file can have. */
  obstacles: Problem[]
  entries: PairEntry[]
  /** The entries that differ from the pairs being served from files. */
  changed: PairEntry[]
}

export function checkDraft(draft: EditedText, snapshot: Snapshot, parts: ProjectParts): CheckedDraft {
  const { text, file, id } = draft
  const source = parsed(file?.shownName ?? id, text)
  if (source instanceof ProblemsError) return { problems: source.problems, obstacles: [], entries: [], changed: [] }
  const entries = pairEntries(id, source.documents)
  const before = writtenBefore(draft, snapshot)
  const changed = entries.filter(({ id, definition }) => !deepEqual(definition, before.served.get(id)))
  const findings: Finding[] = entries.length > 0 ? [] : [{ at: [0], message: 'there is no pair here' }]
  const obstacles: Finding[] = []
  const ids = new Set<string>()
  for (const entry of entries) {
    const inFile = (finding: Finding): Finding => ({ ...finding, at: [...entry.at, ...finding.at] })
    const { asFile, asRuntimeOnly } = findingsOf(entry, parts)
    findings.push(...asFile.map(inFile))
    const earlier = before.written.get(entry.id)
    for (const finding of asRuntimeOnly) {
      const value = valueAt(entry.definition, finding.at)
      const wasThere = value !== undefined && deepEqual(value, valueAt(earlier, finding.at))
      const isUntouched = deepEqual(entry.definition, earlier)
      if (!file || !(wasThere || isUntouched)) findings.push(inFile(finding))
      else if (changed.includes(entry)) obstacles.push(inFile(finding))
    }
    const holder = ids.has(entry.id) ? source.file : file && snapshot.pairs.get(entry.id)?.file
    if (holder !== undefined && (ids.has(entry.id) || holder !== source.file))
      findings.push(inFile({ at: ['name'], message: duplicateId(entry.id, holder, source.file) }))
    ids.add(entry.id)
  }
  return { problems: locate(source, findings), obstacles: locate(source, obstacles), entries, changed }
}

/** A pair that comes through a control route may run no code, and may not reach as far as a file's. */
function findingsOf({ id, definition }: PairEntry, parts: ProjectParts): Record<'asFile' | 'asRuntimeOnly', Finding[]> {
  const identity = { id, file: '', position: 0, origin: undefined }
  const [asFile = [], asRuntime = []] = [false, true].map(
    (runtime) => compilePair(definition, identity, new ProjectAccess(parts, runtime)).findings,
  )
  const isSaid = ({ at, message }: Finding): boolean =>
    asFile.some((said) => isError(said) && said.message === message && deepEqual(said.at, at))
  return { asFile, asRuntimeOnly: asRuntime.filter((finding) => isError(finding) && !isSaid(finding)) }
}

/** By id, with credentials masked as in the draft. A broken file is served as it last was, so the two can differ. */
function writtenBefore({ file, id }: EditedText, snapshot: Snapshot): Record<'written' | 'served', Map<string, Value>> {
  const definitionsIn = (text: string | undefined): [string, Value][] => {
    const source = file && text !== undefined ? parsed(file.shownName, maskStorageUrls(text)) : undefined
    if (!source || source instanceof ProblemsError) return []
    return pairEntries(id, source.documents).map((entry) => [entry.id, entry.definition])
  }
  const servedText = [...snapshot.pairs.values()].find((pair) => pair.file === file?.shownName)?.origin?.source.text
  const served = definitionsIn(servedText)
  const written = servedText === file?.text ? served : [...served, ...definitionsIn(file?.text)]
  return { written: new Map(written), served: new Map(served) }
}

function parsed(file: string, text: string): SourceFile | ProblemsError {
  try {
    return parseSource(file, text)
  } catch (error) {
    if (error instanceof ProblemsError) return error
    throw error
  }
}
