import type { RequestPattern } from '../api/definitions.js'
import type { SkippedRequest } from '../api/index.js'

export interface GenerateOptions {
  write?: boolean
  /** Only requests for this path, which may have parameters or end in `*`. */
  path?: string
  /** Asks for every value that an endpoint's requests share, and leaves the answer empty. */
  exact?: boolean
  /** Skips no request. */
  all?: boolean
  /** Makes calls on a collection one resource that remembers. Unless given, it is as the server was started. */
  stateful?: boolean
  onSkip?(request: SkippedRequest): void
}

export type State = Record<string, string | number | boolean>

/** What a state key can be set to. */
export type StateValue = State[string] | object

export interface StateChange {
  /** They are also emitted as process warnings of the type MockctlWarning, each once. */
  warnings: string[]
}

export interface VerifyOptions {
  times?: number
  atLeast?: number
  atMost?: number
  /** Only calls that got this response. */
  response?: string
  /** Only calls whose request matches this pattern. */
  request?: RequestPattern
  /** How long to wait for calls that are still to come: milliseconds, or text such as "2s". */
  within?: number | string
}

/** A pair's id, a request pattern, or a pair with what narrows its calls. */
export type OrderStep = string | RequestPattern | ({ pair?: string } & Pick<VerifyOptions, 'response' | 'request'>)

export interface SandboxOptions {
  /** A new one unless given. */
  id?: string
  /** Gives the sandbox a port of its own, so that its `url` has no path. True takes any free one. */
  port?: boolean | number
}

export interface NumberOptions {
  /** Gives a whole number beyond 2^53 as a bigint, and a fraction that a double cannot hold as its text. */
  exactNumbers?: boolean
}

export interface HistoryOptions extends NumberOptions {
  pair?: string
  /** Only entries with a higher `seq`. */
  since?: number
  /** Only the newest so many. */
  limit?: number
}

/** Runtime pairs or fixtures, laid over those of the files. */
export interface Documents<Given, Stored> {
  list(): Promise<Record<string, Stored>>
  get(id: string): Promise<Stored>
  put(id: string, value: Given): Promise<void>
  /** Without an id, all. Those of files are hidden until `reset`. */
  delete(id?: string): Promise<void>
}

export interface ConnectOptions {
  token?: string
  /** Acts on this sandbox. Closing the client leaves it in place. */
  sandbox?: string
}

export interface Saved {
  history: number
  bucket: number
  /** How many of the oldest entries were dropped before, or did not fit into the file. */
  omitted: number
  /** Whether a credential that is masked in the history is also in the state or other data, which is saved as it is. */
  holdsCredentials: boolean
}
