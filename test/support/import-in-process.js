import { inputFile, serveImport } from './imported.js'

/** Imports a file, or a value as JSON, and serves the result, which must have no warning. */
export async function importAndServe(t, input) {
  const mock = await serveImport(t, typeof input === 'string' ? input : inputFile(t, input))
  t.strictSame((await mock.send('/_control/health')).json.problems, [], 'the project has no warning')
  /** The status and the body, as one line. */
  async function ask(path, options) {
    const { status, text } = await mock.send(path, options)
    return `${status} ${text}`.trim()
  }
  return Object.assign(mock, { ask })
}
