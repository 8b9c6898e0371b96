import { send } from './http.js'
import { start } from './library.js'
import { makeProject, ROOT, writeFiles } from './project.js'

/** Gives a client `send` for mock routes and `control` for control routes. */
export function withRequests(client) {
  return Object.assign(client, {
    send: (path, options) => send(client.url, path, options),
    control: (method, path, options) => send(client.url, `/_control${path}`, { method, ...options }),
  })
}

/** Serves these files from the built library, on a real port, until the test ends. */
export async function serve(t, files = {}, options = {}) {
  const dir = options.dir ?? makeProject(t, files)
  const mock = await start({ watch: false, ...options, dir })
  t.teardown(() => mock.close())
  return Object.assign(withRequests(mock), { dir, write: (changed) => writeFiles(dir, changed) })
}

/** Serves one pair file. */
export function servePairs(t, yaml, options) {
  return serve(t, { 'pairs/test.yaml': yaml }, options)
}

export function serveExample(t, options) {
  return serve(t, {}, { dir: ROOT, ...options })
}
