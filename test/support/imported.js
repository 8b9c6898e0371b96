import { join } from 'node:path'
import { mockctl } from './binary.js'
import { observe, readExchanges } from './exchanges.js'
import { makeProject } from './project.js'
import { serve } from './serve.js'

/** Runs `mockctl import` and serves the result. `lost` has a line for each omission: its field, then its reason. */
export async function serveImport(t, source) {
  const dir = makeProject(t)
  const { code, stdout, stderr } = await mockctl(['import', source, '--out', dir, '--json'])
  if (code !== 0) throw new Error(`the import failed: ${stdout}${stderr}`)
  const report = JSON.parse(stdout)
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
