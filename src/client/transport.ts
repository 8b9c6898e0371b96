import { WARNING_HEADER } from '../api/names.js'
import type { AnswerOf, InputArguments, InputOf, OperationName } from '../api/operations.js'
import { HttpError, messageOf, UsageError } from '../system/errors.js'
import { parseOwnJson } from '../value/parse-json.js'
import { toJson } from '../value/to-json.js'
import { withoutKeys } from '../value/value.js'
import type { Incoming, Platform } from './platform.js'

export class NoServerError extends Error {
  override readonly name = 'NoServerError'
}

/** The server refused a control call. */
export class ControlError extends HttpError {
  override readonly name = 'ControlError'
}

interface CallOptions {
  /** The body of an operation that takes a file. */
  document?: { format: 'json' | 'yaml'; content: string | Uint8Array<ArrayBuffer> }
  signal?: AbortSignal
}

export type CallArguments<Name extends OperationName> = [...InputArguments<Name>, options?: CallOptions]

export type Call = <Name extends OperationName>(name: Name, ...rest: CallArguments<Name>) => Promise<AnswerOf<Name>>

/** Carries control calls to one server, or to one sandbox of it. */
export class Transport {
  readonly url: string

  constructor(
    url: string,
    private readonly token: string | undefined,
    readonly platform: Platform,
  ) {
    this.url = (/^[\w.-]+:\d+/.test(url) ? `http://${url}` : url).replace(/(\/_control)?\/*$/, '')
    if (!/^https?:\/\//.test(this.url) || !URL.canParse(this.url))
      throw new UsageError(`"${url}" is not a URL such as http://localhost:4250`)
  }

  /** The same connections, for one sandbox. */
  within(sandbox: string | undefined): Transport {
    if (sandbox === undefined) return this
    if (/^\.{0,2}$/.test(sandbox)) throw new UsageError(`"${sandbox}" cannot be a sandbox id`)
    return this.at(`${this.url.replace(/\/_sandbox\/[^/]*$/, '')}/_sandbox/${encodeURIComponent(sandbox)}`)
  }

  /** The same connections and token, for another address of the server. */
  at(url: string): Transport {
    return new Transport(url, this.token, this.platform)
  }

  /** Numbers in the answer keep their digits. */
  readonly call: Call = async (name, ...rest) => parseOwnJson(await this.text(name, ...rest))

  async text<Name extends OperationName>(name: Name, ...rest: CallArguments<Name>): Promise<string> {
    return textOf(await this.open(name, ...rest))
  }

  /** The entries of a log, each as JSON. A long history does not fit into one string. */
  async *lines(name: 'GET /history' | 'GET /bucket', filter: InputOf<'GET /history'>): AsyncGenerator<string> {
    let rest = ''
    for await (const text of textsOf(await this.open(name, { ...filter, lines: true }))) {
      const [first = '', ...others] = text.split('\n')
      const lines = [rest + first, ...others]
      rest = lines.pop() ?? ''
      yield* lines
    }
  }

  /** Rejects unless the server answers with a 200. */
  async open<Name extends OperationName>(name: Name, ...rest: CallArguments<Name>): Promise<Incoming> {
    const [input = {}, { document, signal } = {}] = rest as unknown as [Record<string, unknown>?, CallOptions?]
    const [method = '', template = ''] = name.split(' ')
    let fields = input
    const path = template.replace(/[:*](\w+)/g, (_, parameter: string) => {
      fields = withoutKeys(fields, [parameter])
      return encodeURIComponent(String(input[parameter]))
    })
    const url = new URL(`${this.url}/_control${path}`)
    const isInQuery = document !== undefined || method === 'GET' || method === 'DELETE'
    for (const [key, value] of Object.entries(isInQuery ? fields : {}))
      if (value !== undefined) url.searchParams.set(key, String(value))
    const body = isInQuery ? document?.content : toJson(fields)
    const headers: Record<string, string> = {}
    if (body !== undefined) headers['content-type'] = `application/${document?.format ?? 'json'}`
    if (this.token) headers.authorization = `Bearer ${this.token}`
    const answer = await this.platform.send(url, { method, headers, body, signal }).catch((error) => {
      throw new NoServerError(`no mockctl server answers at ${url.origin} (${messageOf(error)})`)
    })
    const warning = answer.header(WARNING_HEADER)
    if (warning) this.platform.warn(decodeURIComponent(warning))
    if (answer.status === 200 && /json|yaml|event-stream/.test(answer.header('content-type') ?? '')) return answer
    const error = errorIn(await textOf(answer))
    if (error !== undefined) throw new ControlError(answer.status, error)
    throw new NoServerError(`${url.origin} answers with ${answer.status}, but it is not a mockctl server`)
  }

  close(): void {
    this.platform.close?.()
  }
}

export async function* textsOf({ chunks }: Pick<Incoming, 'chunks'>): AsyncGenerator<string> {
  const decoder = new TextDecoder()
  for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true })
}

export async function textOf(answer: Incoming): Promise<string> {
  let whole = ''
  for await (const text of textsOf(answer)) whole += text
  return whole
}

function errorIn(body: string): string | undefined {
  try {
    const { error } = JSON.parse(body)
    return typeof error === 'string' ? error : undefined
  } catch {
    return undefined
  }
}
