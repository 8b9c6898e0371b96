import { resolve } from 'node:path'
import type { Problem } from '../api/index.js'
import { deadPairs } from '../engine/inspect/dead-pairs.js'
import { ProblemsError, problemAt } from '../source/problem.js'
import { displayName } from '../system/display-name.js'
import { compareText } from '../value/compare.js'
import type { ResolvedOptions } from './options/resolve-options.js'
import { projectOf, resolveOptions } from './options/resolve-options.js'
import type { ServerOptions } from './options/server-options.js'

export interface CheckResult {
  pairs: number
  /** By file and line. */
  problems: Problem[]
}

/** All that is wrong with a project, its config file included. It starts nothing. Throws UsageError. */
export async function checkProject(given: ServerOptions): Promise<CheckResult> {
  const problems: Problem[] = []
  let resolved: ResolvedOptions
  try {
    resolved = resolveOptions(given)
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error
    problems.push(...error.problems)
    resolved = resolveOptions({ ...given, config: false })
  }
  const project = projectOf(resolved)
  const { dir = '.', openapi, description } = resolved.options
  try {
    if (description)
      await (await import('./setup/descriptions.js')).serveDescription(description, project, resolved.options)
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error
    problems.push(...error.problems)
  }
  const { snapshot } = project
  for (const problem of [...snapshot.problems, ...(await deadPairs(snapshot, { isThorough: true }))])
    problems.push(problem)
  if (snapshot.pairs.size === 0 && problems.length === 0)
    problems.push(
      problemAt(
        given.dir ?? (displayName(resolve(dir)) || '.'),
        '',
        0,
        'there are no pair files in fixtures/pairs',
        'warning',
      ),
    )
  if (openapi) {
    const { checkPairs } = await import('../openapi/check-pairs.js')
    for (const problem of checkPairs(snapshot, openapi)) problems.push(problem)
  }
  problems.sort((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column)
  return { pairs: snapshot.pairs.size, problems }
}
