import { join } from 'node:path'
import { observe, readExchanges } from './exchanges.js'
import { makeProject } from './project.js'
import { serve } from './serve.js'
import { fromSource } from './source.js'

const { importProject } = await fromSource('import/import-project')

/**
 * Imports a file, without the cost of a process, and serves the result. `lost` has a line for each omission: its field,
 * then its reason.
 */
export async function serveImport(t, source) {
  const dir = makeProject(t)
  const report = await importProject(source, { project: dir, progress() {} })
  const lost = report.omissions.map(({ field, reason }) => `${field}: ${reason}`)
  return Object.assign(await serve(t, {}, { dir }), { report, lost })
}

/** Writes a value as `input.json`, beside other files, and gives its path. */
export function inputFile(t, value, beside = {}) {
  return join(makeProject(t, { 'input.json': JSON.stringify(value), ...beside }), 'input.json')
}

export async function assertExchanges(t, mock, sample) {
  for (const exchange of readExchanges(sample)) {
    t.strictSame(await observe(mock.url, exchange), exchange.answer, exchange.request)
  }
}

/** Each omission must fit one of the patterns, and each pattern an omission. */
export function assertLost(t, { lost }, patterns) {
  const unexpected = lost.filter((line) => !patterns.some((pattern) => pattern.test(line)))
  const unlisted = patterns.filter((pattern) => !lost.some((line) => pattern.test(line)))
  t.strictSame({ unexpected, unlisted }, { unexpected: [], unlisted: [] })
}
