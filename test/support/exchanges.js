import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'yaml'
import { send } from './http.js'
import { ROOT } from './project.js'

export const SAMPLES = join(ROOT, 'test/samples')

/**
 * The requests for a sample, in order, each with the answer that the real server gives.
 *
 * An answer has a `status` and one of `text`, `hex`, `json` (keys in any order) or `like` (a regex), and may name
 * `headers`. `unmatched` stands for a server's own 404 page, and `broken` for a failure on the wire.
 */
export function readExchanges(name) {
  return parse(readFileSync(join(SAMPLES, `${name}-exchanges.yaml`), 'utf8'))
}

/** Sends an exchange's request, and describes what came back in the terms of its answer. */
export async function observe(url, { request, headers, body, json, answer }) {
  const [method, path] = request.split(' ')
  const got = await send(url, path, { method, headers, body, json }).catch(() => undefined)
  if (!got) return 'broken'
  if (answer === 'unmatched' && got.status === 404) return answer
  const seen = { status: got.status }
  if (answer.headers) {
    seen.headers = Object.fromEntries(Object.keys(answer.headers).map((name) => [name, got.headers[name]]))
  }
  if (answer.like) return { ...seen, like: new RegExp(answer.like).test(got.text) ? answer.like : got.text }
  if (answer.hex) return { ...seen, hex: got.bytes.toString('hex') }
  return answer.json && /^[{[]/.test(got.text) ? { ...seen, json: got.json } : { ...seen, text: got.text }
}
