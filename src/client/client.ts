import { withPort } from '../api/address.js'
import type { PairDefinition, RequestPattern } from '../api/definitions.js'
import type {
  BucketEntry,
  Coverage,
  ExplainInput,
  Explanation,
  GeneratedPair,
  Health,
  HistoryEntry,
  HttpArchive,
  KnownKey,
  LiveEvent,
  Loaded,
  PairSummary,
  Presets,
  ResourceSummary,
  SandboxSummary,
  Verification,
} from '../api/index.js'
import type { AnswerOf, InputOf } from '../api/operations.js'
import type { ClockControls, DraftControls, ForceControls } from './controls.js'
import { clockControls, documents, draftControls, forceControls } from './controls.js'
import { parseExactly } from './exact-numbers.js'
import { type Call, ControlError, NoServerError, type Transport } from './transport.js'
import type {
  Documents,
  GenerateOptions,
  HistoryOptions,
  NumberOptions,
  OrderStep,
  SandboxOptions,
  Saved,
  State,
  StateChange,
  StateValue,
  VerifyOptions,
} from './types.js'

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
  /** Its answers have plain JavaScript numbers. */
  readonly #call: Call = async (name, ...rest) => JSON.parse(await this.#transport.text(name, ...rest))

  /** @internal */
  constructor(transport: Transport, onClose = (): Promise<void> | void => transport.close(), url = transport.url) {
    this.url = url
    this.#transport = transport
    this.#onClose = onClose
  }

  readonly state = {
    /** Give the type if the state holds maps or lists. */
    get: async <Held extends object = State>(): Promise<Held> => (await this.#call('GET /state')) as Held,
    /** Merges values into the state. Null unsets a key. A key or value that no pair mentions gets a warning. */
    set: (changes: Record<string, StateValue | null>): Promise<StateChange> =>
      this.#warnOf(this.#call('PUT /state', changes)),
    /** Merges one of the config file's presets into the state. */
    use: (preset: string): Promise<StateChange> => this.#warnOf(this.#call('POST /presets/:name', { name: preset })),
    clear: async (): Promise<void> => void (await this.#call('DELETE /state')),
    /** The keys and values that the pairs mention. */
    known: (): Promise<KnownKey[]> => this.#call('GET /state/known'),
    presets: (): Promise<Presets> => this.#call('GET /presets'),
  }

  readonly force: ForceControls = forceControls(this.#call)

  /** Moves `now`, token expiry and presigns. */
  readonly clock: ClockControls = clockControls(this.#call)

  /** `put` also takes a list of pairs, or YAML text. */
  readonly pairs: Documents<PairDefinition | PairDefinition[] | string, PairDefinition> = documents(this.#call, 'pairs')
  readonly fixtures: Documents<unknown, unknown> = documents(this.#call, 'fixtures')
  readonly drafts: DraftControls = draftControls(this.#call)

  history({ exactNumbers, ...filter }: HistoryOptions = {}): Promise<HistoryEntry[]> {
    return this.#list(this.#transport.lines('GET /history', filter), { exactNumbers })
  }

  async clearHistory(): Promise<void> {
    await this.#call('DELETE /history')
  }

  bucket({ exactNumbers, ...range }: Omit<HistoryOptions, 'pair'> = {}): Promise<BucketEntry[]> {
    return this.#list(this.#transport.lines('GET /bucket', range), { exactNumbers })
  }

  /** With `handled`, only the requests that a pair would answer by now. */
  async clearBucket({ handled }: { handled?: boolean } = {}): Promise<void> {
    await this.#call('DELETE /bucket', { handled })
  }

  /** Has the pairs answer the request with this `seq` again. Gives its new entry, if the server keeps any. */
  async resend(seq: number): Promise<HistoryEntry | BucketEntry | undefined> {
    return (await this.#call('POST /resend', { seq })).entry ?? undefined
  }

  /** The history and the bucket as an HTTP Archive, with credentials masked unless asked otherwise. */
  har({ keepSecrets }: { keepSecrets?: boolean } = {}): Promise<HttpArchive> {
    return this.#call('GET /har', { keep_secrets: keepSecrets })
  }

  /** What happens from now on, or after the entry with this `seq`. It ends when the server stops or the signal aborts. */
  async *events({ since, signal }: { since?: number; signal?: AbortSignal } = {}): AsyncGenerator<LiveEvent> {
    const { readEvents } = await import('./read-events.js')
    yield* readEvents(await this.#transport.open('GET /events', { since }, { signal }), JSON.parse)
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
  coverage(): Promise<Coverage> {
    return this.#call('GET /coverage', { details: true })
  }

  /** Starts coverage afresh, for all sandboxes. */
  async clearCoverage(): Promise<void> {
    await this.#call('DELETE /coverage')
  }

  /** What would answer a request. It changes nothing. */
  explain(request: ExplainInput): Promise<Explanation> {
    return this.#call('POST /explain', request)
  }

  /** Drafts pairs for the bucket's requests. With `write`, the server puts them in its pair folder. */
  async generate({
    write = false,
    path,
    exact,
    all,
    stateful,
    onSkip,
  }: GenerateOptions = {}): Promise<GeneratedPair[]> {
    const { pairs, skipped = [] } = await this.#call('POST /bucket/generate', { write, path, exact, all, stateful })
    for (const request of skipped) onSkip?.(request)
    return pairs
  }

  /** Each pair in brief, with its file, its call counts and the responses that the state selects. */
  catalog(): Promise<PairSummary[]> {
    return this.#call('GET /catalog')
  }

  /** The resource collections, and how they differ from their seeds. */
  resources(): Promise<ResourceSummary[]> {
    return this.#call('GET /resources')
  }

  /** The items of the collection with this name or id. */
  async items<Item = Record<string, unknown>>(collection: string): Promise<Item[]> {
    const [found] = await this.#call('GET /resources', { id: collection })
    if (!found) throw new ControlError(404, `there is no collection "${collection}"`)
    return found.items as Item[]
  }

  sandboxes(): Promise<SandboxSummary[]> {
    return this.#call('GET /sandboxes')
  }

  /** Writes all that the sandbox holds to a file, with the credentials in its history masked. */
  async save(file: string): Promise<Saved> {
    const { writeSaved } = await this.#transport.platform.files()
    const text = await this.#transport.text('GET /save')
    const { history, bucket, omitted, holdsCredentials }: AnswerOf<'GET /save'> = JSON.parse(text)
    await writeSaved(file, text)
    return { history: history.length, bucket: bucket.length, omitted, holdsCredentials }
  }

  /** Puts a saved file in the place of all that the sandbox holds. If the file is refused, nothing changes. */
  async load(file: string): Promise<Loaded> {
    const content = await (await this.#transport.platform.files()).readSaved(file)
    return this.#call('POST /load', undefined, { document: { format: 'json', content } }).catch((error) => {
      if (!(error instanceof ControlError)) throw error
      // The server knows the file only as a request's body.
      const message = error.message.replace(/^body(?=:\d+:\d+: )/gm, () => file)
      throw new ControlError(error.status, message)
    })
  }

  health(): Promise<Health> {
    return this.#call('GET /health')
  }

  /** Resolves once the files on disk are served. */
  async reload(): Promise<void> {
    await this.#call('POST /reload')
  }

  async reset(): Promise<void> {
    await this.#call('POST /reset')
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
    const end = async (): Promise<void> => {
      await this.#call('DELETE /sandboxes/:id', { id }).catch((error) => {
        // It is gone either way if it has ended already, or its server has.
        if (error instanceof ControlError && error.status !== 404) throw error
      })
    }
    const transport = this.#transport.within(id)
    if (port === false) {
      await transport.text('GET /state')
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

  async #list<Item>(lines: AsyncIterable<string>, { exactNumbers }: NumberOptions): Promise<Item[]> {
    const items: Item[] = []
    for await (const json of lines) items.push(exactNumbers ? parseExactly(json) : JSON.parse(json))
    return items
  }

  async #warnOf(change: Promise<StateChange>): Promise<StateChange> {
    const { warnings } = await change
    for (const warning of warnings) this.#transport.platform.warn(warning)
    return { warnings }
  }

  async #verify(expectation: InputOf<'POST /verify'>): Promise<Verification> {
    const verification = await this.#call('POST /verify', expectation)
    if (!verification.ok) throw new VerificationError(verification)
    return verification
  }
}

/** Gives the port's URL, once it has answered. */
async function openPort(transport: Transport, wanted: number): Promise<string> {
  const { port } = await transport.call('POST /port', { port: wanted })
  const url = withPort(transport.url, port)
  await transport
    .at(url)
    .text('GET /clock')
    .catch((error) => {
      const remedy = 'behind a proxy or in a container, publish a port and give its number, or do without one'
      throw new NoServerError(`the sandbox's own port is out of reach; ${remedy}: ${error.message}`)
    })
  return url
}
