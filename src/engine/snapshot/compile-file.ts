import type { Problem } from '../../api/index.js'
import { pairEntries } from '../../language/pair/pair-entries.js'
import type { Finding } from '../../source/problem.js'
import { locate, type SourceFile } from '../../source/source-file.js'
import type { ValueMap } from '../../value/value.js'
import type { ProjectAccess } from '../respond/project-access.js'
import { compilePair } from './compile-pair.js'
import type { Pair } from './pair.js'
import { compilePlainPair } from './plain-pair.js'

export interface CompiledFile {
  /** Undefined if any pair has an error: a file is taken whole or not at all. */
  pairs: Pair[] | undefined
  problems: Problem[]
}

export function compileFile(source: SourceFile, fileId: string, project: ProjectAccess): CompiledFile {
  const findings: Finding[] = []
  const entries = pairEntries(fileId, source.documents)
  if (entries.length === 0) findings.push({ at: [0], severity: 'warning', message: 'the file has no pair' })
  const pairs = entries.map(({ id, definition, at }, position) => {
    const identity = { id, file: source.file, position, origin: { source, at } }
    if (source.isPlainPair) return compilePlainPair(definition as ValueMap, identity, project)
    const result = compilePair(definition, identity, project)
    findings.push(...result.findings.map((finding) => ({ ...finding, at: [...at, ...finding.at] })))
    return result.pair
  })
  return { pairs: pairs.every((pair) => pair !== undefined) ? pairs : undefined, problems: locate(source, findings) }
}

/** Locates a finding whose path is relative to a file's pair. */
export function locateInPair({ origin }: Pick<Pair, 'origin'>, finding: Finding): Problem[] {
  return origin ? locate(origin.source, [{ ...finding, at: [...origin.at, ...finding.at] }]) : []
}
