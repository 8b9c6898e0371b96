import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { serveBinary } from '../support/binary.js'
import { http2Client } from '../support/http.js'
import { makeProject } from '../support/project.js'
import { upstream } from '../support/upstream.js'

/** An entry of the built package, by the name that its users write, such as `mockctl/vite`. */
export const importBuilt = (name) => import(name)
export const requireBuilt = createRequire(import.meta.url)

function release(name, rules) {
  const path = (file) => fileURLToPath(new URL(`${name}/${file}`, import.meta.url))
  return {
    name,
    path,
    recorded: (file) => JSON.parse(readFileSync(path(`${file}.json`), 'utf8')),
    headers: /./,
    // These routes give the user's own data, in which a further key is a change.
    mayGrow: ({ request, answer }) =>
      request.method || !('json' in answer) || !/\/_control\/(state$|pairs|fixtures)/.test(request.path),
    ...rules,
  }
}

export const V1 = release('v1', {
  headers:
    /^(content-(type|range|disposition|security-policy)|location|upload-(offset|length|metadata)|tus-resumable|x-(kind|list|total-count|content-type-options))$/,
  mayGrow: ({ request, answer }) => 'json' in answer && !/\/_control\/(state|pairs|fixtures)/.test(request.path),
})

/** These have all the data that README.md lists. */
export const AFTER_V1 = [release('3c8bfba')]
export const RELEASES = [V1, ...AFTER_V1]

/** Adds a test for each release, and gives it that release. */
export function testEach(t, releases, title, test, options = {}) {
  for (const release of releases) t.test(`${release.name}: ${title}`, { ...options }, (t) => test(t, release))
}

/**
 * Serves a copy of a released project, with its proxies and webhooks pointed at a server of the test's own. `uploads`
 * adds the release's upload directory.
 */
export async function serveRelease(t, release, { args = [], project = 'project', uploads = false, env } = {}) {
  const other = await upstream(t, ({ url, headers }, response) => response.end(`${url} ${headers['x-event']}`))
  const dir = makeProject(t)
  cpSync(release.path(project), dir, { recursive: true })
  if (uploads) cpSync(release.path('uploads'), join(dir, 'uploads'), { recursive: true })
  if (release === V1) {
    const kinds = join(dir, 'fixtures/pairs/kinds.yaml')
    writeFileSync(kinds, readFileSync(kinds, 'utf8').replaceAll('http://upstream.invalid', other.url))
  }
  const fixed = ['--strict', '--no-watch', '--seed', '1', '--now', '2024-01-02T03:04:05Z']
  const server = await serveBinary(t, [dir, ...fixed, ...args], { cwd: dir, env: { UPSTREAM: other.url, ...env } })
  const sendHttp2 = (path, request) => http2Client(t, server.url).send(path, request)
  return { ...server, sendHttp2, release, dir, seen: other.seen, kept: {} }
}

/** What a client sees of an answer, in the form of the recordings. README.md explains a request's keys. */
export async function observe(server, recorded) {
  const filled = JSON.stringify(recorded).replace(/<kept (\w+)>/g, (_, name) => server.kept[name])
  const { path, firstLine, only, fields, keep = {}, http2, base64, ...request } = JSON.parse(filled)
  if (base64 !== undefined) request.body = Buffer.from(base64, 'base64')
  const answer = await (http2 ? server.sendHttp2 : server.send)(path, request).catch((error) => ({ error }))
  if (answer.error) return { error: answer.error.code }
  const { status, bytes } = answer
  for (const [name, pattern] of Object.entries(keep))
    server.kept[name] = new RegExp(pattern).exec(`${answer.headers.location} ${answer.text}`)?.[1]

  const relative = (value) => String(value).replaceAll(server.url, '')
  const text = relative(answer.text)
  const telling = Object.entries(answer.headers).filter(([name]) => server.release.headers.test(name))
  const headers = Object.fromEntries(telling.map(([name, value]) => [name, relative(value)]))
  if (only !== undefined) return { status, headers, found: only ? text.match(new RegExp(only, 'gm')) : [] }
  if (path.includes('/_control/')) return { status, json: JSON.parse(text) }
  if (fields) return { status, headers, json: JSON.parse(text) }
  if (!Buffer.from(answer.text).equals(bytes)) return { status, headers, base64: bytes.toString('base64') }
  return { status, headers, body: firstLine ? text.split('\n')[0] : text }
}

/** Leaves out the fields that the recording does not have. Where it has only a type, any value of that type will do. */
export function withoutAdditions(actual, expected) {
  if (actual !== null && expected === `<${Array.isArray(actual) ? 'list' : typeof actual}>`) return expected
  if (!actual || !expected || typeof actual !== 'object' || typeof expected !== 'object') return actual
  if (Array.isArray(actual)) return actual.map((item, index) => withoutAdditions(item, expected[index]))
  return Object.fromEntries(Object.keys(expected).map((key) => [key, withoutAdditions(actual[key], expected[key])]))
}

export async function replay(t, server, exchanges) {
  for (const { request, answer } of exchanges) {
    const actual = await observe(server, request)
    const held = server.release.mayGrow({ request, answer }) ? withoutAdditions(actual, answer) : actual
    t.strictSame(held, answer, `${request.method ?? ''} ${request.path}`)
  }
}
