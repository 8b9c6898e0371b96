/** A value as code sees it. A whole number that a `number` cannot hold is a `bigint`. */
export type ScriptValue = null | boolean | number | bigint | string | ScriptValue[] | { [key: string]: ScriptValue }

type Fields = Record<string, ScriptValue | undefined>

/** The items of a collection. Their hidden fields can be read, but are not enumerable. */
export interface ScriptCollection<Item = Fields> extends Array<Item> {
  /** One item, without reading the others. */
  get(id: ScriptValue | undefined): Item | undefined
}

/** The types that a script expects. Nothing checks them when it runs. */
export interface ScriptTypes {
  /** The request's body. */
  json?: unknown
  state?: unknown
  fixtures?: unknown
  resources?: unknown
  values?: unknown
}

type Given<Types, Key extends string, Otherwise> = Types extends Record<Key, infer Type> ? Type : Otherwise

/** What a script is called with. It is a copy, so changing it changes nothing. */
export interface ScriptInput<Types extends ScriptTypes = ScriptTypes> {
  /** What templates see as `request`. */
  request: {
    method: string
    path: string
    url: string
    params: Record<string, string>
    query: Fields
    parameters: Fields
    headers: Record<string, string | undefined>
    cookies: Record<string, string | undefined>
    json: Given<Types, 'json', ScriptValue | undefined>
    body: string
    files: Fields
    oauth: Fields
    jwt?: Fields
  }
  /** Under a `scope`, the scoped keys are also there without it. */
  state: Given<Types, 'state', Fields>
  fixtures: Given<Types, 'fixtures', Fields>
  /** Each collection is read when the script first looks at it. */
  resources: Given<Types, 'resources', Record<string, ScriptCollection>>
  /** What the pair and the config file name with `let`, and the pair's `writes` with `as`. */
  values: Given<Types, 'values', Fields>
  /** The config file's. */
  variables: Fields
  /** The mock's clock, in milliseconds since 1970. */
  now: number
}

type Chosen = { id: ScriptValue } | { where: Record<string, unknown> }

export type ScriptWrite =
  { add: string; item: unknown } | ({ update: string; set: unknown } & Chosen) | ({ remove: string } & Chosen)

/** Milliseconds, or text such as "1.5s". */
type Duration = number | string

export interface ScriptWebhook {
  url: string
  /** POST unless given. */
  method?: string
  headers?: ScriptResult['headers']
  json?: unknown
  body?: string
  delay?: Duration | { min: Duration; max: Duration } | { median: Duration; p99: Duration }
  timeout?: Duration
  retry?: number | { times: number; backoff?: Duration }
}

export interface ScriptResult {
  /** The pair's unless given, or 200. */
  status?: number
  /** Laid over the pair's. A list repeats the header, and null removes it. */
  headers?: Record<string, string | number | boolean | null | undefined | (string | number)[]>
  json?: unknown
  body?: string | Uint8Array
  /** State to set. Null unsets a key. */
  transitions?: Record<string, unknown>
  /** Changes to collections, made in order: all of them and the transitions, or none. */
  writes?: ScriptWrite[]
  /** Requests to send after the response. */
  webhooks?: ScriptWebhook[]
}

/**
 * The default export of a module under fixtures/scripts/.
 *
 * @example
 * const price: Script<{ json: { count: number } }> = ({ request }) => ({ json: { total: request.json.count * 3 } })
 * export default price
 */
export type Script<Types extends ScriptTypes = ScriptTypes> = (
  input: ScriptInput<Types>,
) => ScriptResult | Promise<ScriptResult>

/**
 * An export of the module that the config file's `helpers` names. Named arguments, if any, come last as one object.
 *
 * @example
 * export const shout: TemplateHelper<[text: string]> = (text) => `${text.toUpperCase()}!`
 */
export type TemplateHelper<Args extends unknown[] = (ScriptValue | undefined)[]> = (...args: Args) => unknown
