import { withPort } from '../api/address.js'
import type { PairDefinition, RequestPattern } from '../api/definitions.js'
import type { Explanation } from '../engine/inspect/explain.js'
import type { BucketEntry, HistoryEntry } from '../engine/inspect/shown-entries.js'
import type { Verification } from '../engine/verify/verify.js'
import type { PairSummary } from '../server/control/catalog.js'
import type { ExplainInput } from '../server/control/explain.js'
import type { GeneratedPair, SkippedRequest } from '../server/control/generate.js'
import type { Health } from '../server/control/lifecycle.js'
import type { Coverage, UnservedDetails } from '../server/coverage/coverage.js'
import type { Loaded } from '../server/saved/loaded.js'
import { printable } from '../value/printable.js'
import { toJson } from '../value/to-json.js'
import { parseExactly } from './exact-numbers.js'
import type { Saved } from './saved-file.js'
import type { ClockControls, ForceControls } from './steering.js'
import { clockControls, forceControls } from './steering.js'
import { ControlError, type ControlRequest, NoServerError, type Transport } from './transport.js'
import type {
  Documents,
  GenerateOptions,
  HistoryOptions,
  NumberOptions,
  OrderStep,
  SandboxOptions,
  State,
  StateChange,
  StateValue,
  VerifyOptions,
} from './types.js'

const emitted = new Set<string>()

export class VerificationError extends Error {
  override readonly name = 'VerificationError'

  constructor(readonly verification: Verification) {
    super(verification.message)
  }
}

/** Controls a server, or one sandbox of it. */
export class Client implements AsyncDisposable {
  /** The base URL to test against. */
  readonly url: string
  readonly #transport: Transport
  readonly #onClose: () => Promise<void> | void
  #closing: Promise<void> | undefined

  /** @internal */
  constructor(transport: Transport, onClose: () => Promise<void> | void, url = transport.url) {
    this.url = url
    this.#transport = transport
    this.#onClose = onClose
  }

  readonly state = {
    /** Give the type if the state holds maps or lists. */
    get: <Held extends object = State>(): Promise<Held> => this.#call({ method: 'GET', path: '/state' }),
    /** Merges values into the state. Null unsets a key. A key or value that no pair mentions gets a warning. */
    set: (changes: Record<string, StateValue | null>): Promise<StateChange> =>
      this.#changeState({ method: 'PUT', path: '/state', json: toJson(changes) }),
    /** Merges one of the config file's presets into the state. */
    use: (preset: string): Promise<StateChange> =>
      this.#changeState({ method: 'POST', path: `/presets/${encodeURIComponent(preset)}` }),
    clear: (): Promise<void> => this.#do({ method: 'DELETE', path: '/state' }),
  }

  readonly force: ForceControls = forceControls((call) => this.#call(call))

  /** Moves `now`, token expiry and presigns. */
  readonly clock: ClockControls = clockControls((call) => this.#call(call))

  /** `put` also takes a list of pairs, or YAML text. */
  readonly pairs: Documents<PairDefinition | PairDefinition[] | string, PairDefinition> = this.#documents(
    '/pairs',
    true,
  )
  readonly fixtures: Documents<unknown, unknown> = this.#documents('/fixtures', false)

  history({ exactNumbers, ...filter }: HistoryOptions = {}): Promise<HistoryEntry[]> {
    return this.#list({ method: 'GET', path: '/history', query: filter }, { exactNumbers })
  }

  clearHistory(): Promise<void> {
    return this.#do({ method: 'DELETE', path: '/history' })
  }

  bucket({ exactNumbers, ...range }: Omit<HistoryOptions, 'pair'> = {}): Promise<BucketEntry[]> {
    return this.#list({ method: 'GET', path: '/bucket', query: range }, { exactNumbers })
  }

  clearBucket(): Promise<void> {
    return this.#do({ method: 'DELETE', path: '/bucket' })
  }

  /** Counts calls of a pair, or requests that match a pattern. Rejects with what was received instead. */
  verify(target: string | RequestPattern, { atLeast, atMost, ...options }: VerifyOptions = {}): Promise<Verification> {
    const subject = typeof target === 'string' ? { pair: target } : { request: target }
    return this.#verify({ ...options, ...subject, at_least: atLeast, at_most: atMost })
  }

  /**
   * Rejects unless these calls came in this order. Others may come between them.
   *
   * @example
   * await mock.verifyOrder(['login', { pair: 'orders/create', response: 'default' }, { path: '/logout' }])
   */
  verifyOrder(steps: OrderStep[], { within }: Pick<VerifyOptions, 'within'> = {}): Promise<Verification> {
    const isPattern = (step: OrderStep): boolean =>
      typeof step === 'object' && !['pair', 'response', 'request'].some((key) => key in step)
    return this.#verify({ in_order: steps.map((step) => (isPattern(step) ? { request: step } : step)), within })
  }

  /** Rejects if a request went unhandled. */
  verifyBucketEmpty({ within }: Pick<VerifyOptions, 'within'> = {}): Promise<Verification> {
    return this.#verify({ bucket_empty: true, within })
  }

  /** The responses that no sandbox has been given, each with the state that would select it. */
  coverage(): Promise<Coverage<UnservedDetails>> {
    return this.#call({ method: 'GET', path: '/coverage', query: { details: true } })
  }

  /** Starts coverage afresh, for all sandboxes. */
  clearCoverage(): Promise<void> {
    return this.#do({ method: 'DELETE', path: '/coverage' })
  }

  /** What would answer a request. It changes nothing. */
  explain(request: ExplainInput): Promise<Explanation> {
    return this.#call({ method: 'POST', path: '/explain', json: toJson(request) })
  }

  /** Drafts pairs for the bucket's requests. With `write`, the server puts them in its pair folder. */
  async generate({ write = false, path, exact, all, onSkip }: GenerateOptions = {}): Promise<GeneratedPair[]> {
    const { pairs, skipped = [] } = await this.#call<{ pairs: GeneratedPair[]; skipped?: SkippedRequest[] }>({
      method: 'POST',
      path: '/bucket/generate',
      query: { write, path, exact, all },
    })
    for (const request of skipped) onSkip?.(request)
    return pairs
  }

  /** Each pair in brief, with its file, its call counts and the responses that the state selects. */
  catalog(): Promise<PairSummary[]> {
    return this.#call({ method: 'GET', path: '/catalog' })
  }

  /** Writes all that the sandbox holds to a file, with the credentials in its history masked. */
  async save(file: string): Promise<Saved> {
    return (await import('./saved-file.js')).saveTo(file, this.#transport)
  }

  /** Puts a saved file in the place of all that the sandbox holds. If the file is refused, nothing changes. */
  async load(file: string): Promise<Loaded> {
    return (await import('./saved-file.js')).loadFrom(file, this.#transport)
  }

  health(): Promise<Health> {
    return this.#call({ method: 'GET', path: '/health' })
  }

  /** Resolves once the files on disk are served. */
  reload(): Promise<void> {
    return this.#do({ method: 'POST', path: '/reload' })
  }

  reset(): Promise<void> {
    return this.#do({ method: 'POST', path: '/reset' })
  }

  /**
   * A client for a sandbox: a new one, or the one with this id. Closing it ends the sandbox.
   *
   * @example
   * await using box = await mock.sandbox({ port: true })
   * await fetch(new URL('/users/1', box.url))
   */
  async sandbox(options: string | SandboxOptions = {}): Promise<Client> {
    const { id: given, port = false } = typeof options === 'object' ? options : { id: options }
    const id = given ?? crypto.randomUUID()
    const end = (): Promise<void> =>
      this.#do({ method: 'DELETE', path: `/sandboxes/${encodeURIComponent(id)}` }).catch((error) => {
        // It is gone either way if it has ended already, or its server has.
        if (error instanceof ControlError && error.status !== 404) throw error
      })
    const transport = this.#transport.within(id)
    if (port === false) {
      await transport.text({ method: 'GET', path: '/state' })
      return new Client(transport, end)
    }
    try {
      return new Client(transport, end, await openPort(transport, port === true ? 0 : port))
    } catch (error) {
      // A named sandbox may hold someone's work.
      if (given === undefined) await end().catch(() => {})
      throw error
    }
  }

  close(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#onClose())
    return this.#closing
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #call<Answer>(call: ControlRequest): Promise<Answer> {
    return JSON.parse(await this.#transport.text(call))
  }

  async #list<Item>(call: ControlRequest, { exactNumbers }: NumberOptions): Promise<Item[]> {
    const items: Item[] = []
    for await (const json of this.#transport.items(call))
      items.push(exactNumbers ? parseExactly(json) : JSON.parse(json))
    return items
  }

  async #do(call: ControlRequest): Promise<void> {
    await this.#call(call)
  }

  async #changeState(call: ControlRequest): Promise<StateChange> {
    const { warnings } = await this.#call<StateChange>(call)
    for (const warning of warnings.filter((text) => !emitted.has(text))) {
      emitted.add(warning)
      process.emitWarning(printable(warning), 'MockctlWarning')
    }
    return { warnings }
  }

  async #verify(expectation: object): Promise<Verification> {
    const verification = await this.#call<Verification>({ method: 'POST', path: '/verify', json: toJson(expectation) })
    if (!verification.ok) throw new VerificationError(verification)
    return verification
  }

  #documents<Given, Stored>(base: string, takesYaml: boolean): Documents<Given, Stored> {
    const pathOf = (id: string): string => {
      if (id === '') throw new TypeError('an id cannot be empty')
      return `${base}/${encodeURIComponent(id)}`
    }
    return {
      list: () => this.#call({ method: 'GET', path: base }),
      get: async (id) => this.#call({ method: 'GET', path: pathOf(id) }),
      put: async (id, value) => {
        const body = takesYaml && typeof value === 'string' ? { yaml: value } : { json: toJson(value) }
        await this.#do({ method: 'PUT', path: pathOf(id), ...body })
      },
      delete: async (id) => this.#do({ method: 'DELETE', path: id === undefined ? base : pathOf(id) }),
    }
  }
}

/** Gives the port's URL, once it has answered. */
async function openPort(transport: Transport, wanted: number): Promise<string> {
  const { port } = JSON.parse(await transport.text({ method: 'POST', path: '/port', query: { port: wanted } }))
  const url = withPort(transport.url, port)
  await transport
    .at(url)
    .text({ method: 'GET', path: '/clock' })
    .catch((error) => {
      const remedy = 'behind a proxy or in a container, publish a port and give its number, or do without one'
      throw new NoServerError(`the sandbox's own port is out of reach; ${remedy}: ${error.message}`)
    })
  return url
}
