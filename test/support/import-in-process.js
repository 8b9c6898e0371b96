import { inputFile } from './imported.js'
import { makeProject } from './project.js'
import { serve } from './serve.js'
import './typescript.js'

const { importProject } = await import('../../src/import/import-project.ts')

/** Imports a file, or a value as JSON, without the cost of a process, and serves the result. */
export async function importAndServe(t, input) {
  const dir = makeProject(t)
  const report = await importProject(typeof input === 'string' ? input : inputFile(t, input), {
    project: dir,
    progress() {},
  })
  const lost = report.omissions.map(({ field, reason }) => `${field}: ${reason}`)
  const mock = await serve(t, {}, { dir })
  t.strictSame((await mock.send('/_control/health')).json.problems, [], 'the project has no warning')
  /** The status and the body, as one line. */
  async function ask(path, options) {
    const { status, text } = await mock.send(path, options)
    return `${status} ${text}`.trim()
  }
  return Object.assign(mock, { report, lost, ask })
}
