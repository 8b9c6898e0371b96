import { VIEWER_HEADER } from '../../api/names.js'
import { HttpError } from '../../system/errors.js'
import { parseOwnJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'

type Method = 'GET' | 'POST' | 'PUT' | 'DELETE'

/** The path on which a host app has mounted mockctl, if one has. */
export const MOUNT_PATH = location.pathname.replace(/(\/_sandbox\/[^/]+)?\/_control\/?$/, '')

/** What comes before the paths of a sandbox. */
export function sandboxPrefix(sandbox: string): string {
  return sandbox === '' ? MOUNT_PATH : `${MOUNT_PATH}/_sandbox/${encodeURIComponent(sandbox)}`
}

export function pairPath(id: string, format: 'json' | 'yaml'): string {
  return `/pairs/${encodeURIComponent(id)}.${format}`
}

/** Takes a pair's id or a file's name. */
export function sourcePath(name: string): string {
  return `/sources/${encodeURIComponent(name)}`
}

/** The control routes of one sandbox. */
export class ControlApi {
  /** Where the app under test sends its requests. */
  readonly baseUrl: string

  constructor(
    sandbox: string,
    private readonly token: string,
  ) {
    this.baseUrl = location.origin + sandboxPrefix(sandbox)
  }

  /** Rejects with an HttpError that has the server's reason. */
  async open(method: Method, path: string, init: Pick<RequestInit, 'body' | 'signal'> = {}): Promise<Response> {
    const headers = new Headers()
    if (this.token) headers.set('authorization', `Bearer ${this.token}`)
    if (method === 'GET') headers.set(VIEWER_HEADER, 'true')
    if (init.body) headers.set('content-type', 'application/json')
    const response = await fetch(`${this.baseUrl}/_control${path}`, { method, headers, ...init }).catch(() => {
      throw new Error(`No server answers at ${location.host}`)
    })
    if (response.ok) return response
    const { error }: { error?: string } = await response.json().catch(() => ({}))
    throw new HttpError(response.status, error ?? `The server answers with ${response.status}`)
  }

  async call<Answer>(method: Method, path: string, json?: object): Promise<Answer> {
    const response = await this.open(method, path, { body: json && stringifyJson(json) })
    return parseOwnJson<Answer>(await response.text())
  }

  /** Reads one route, as JSON or else as text. An unchanged answer is the same object, so nothing is worked out anew. */
  reader<Answer>(path: string): () => Promise<Answer> {
    let last: { text: string; answer: Answer } | undefined
    return async () => {
      const response = await this.open('GET', path)
      const text = await response.text()
      const isJson = response.headers.get('content-type')?.includes('json')
      if (last?.text !== text) last = { text, answer: isJson ? parseOwnJson<Answer>(text) : (text as Answer) }
      return last.answer
    }
  }
}
