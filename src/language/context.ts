import type { MockRequest } from '../request/mock-request.js'
import type { Params } from '../request/raw-request.js'
import type { Random } from '../value/random.js'
import type { Value, ValueMap } from '../value/value.js'

/** All that conditions and templates can see while one pair answers one request. */
export interface Context {
  request: MockRequest
  params: Params
  requestVariant: string
  /** Calls of this pair, this one included. */
  calls: number
  state: ReadonlyMap<string, Value>
  /** What the pair's `scope` puts before its state keys: `cart.7.`, or nothing. */
  keyPrefix: string
  fixtures: ValueMap
  random: Random
  now: () => number
  /** The --seed, for values that stay the same from one request to the next. */
  seed?: string
  /** Set while a fixture's list is made, whose values should change as little as can be. */
  isSeedData?: boolean
  /** The pair as written, with its imports resolved. */
  definition?: ValueMap
  /** Further template names, such as a WebSocket's `message`. */
  extra?: ValueMap
  /** The values that the pair and the project have named with `let`. */
  named?: { read(name: string, context: Context): Value | undefined; settle(context: Context): void }
}

/** A name that a response or a `let` has given. The nearer one wins. */
export function givenValue(context: Context, name: string): Value | undefined {
  const { extra, named } = context
  return extra && Object.hasOwn(extra, name) ? extra[name] : named?.read(name, context)
}

/** A value that conditions and templates read by name. */
export interface NamedValue {
  read(context: Context): Value | undefined
  /** Whether the request's body must have been buffered. */
  needsBody?: boolean
  /** All of its keys, if they are always the same. Any other gets a warning. */
  keys?: readonly string[]
}

/** What follows `request.` in conditions and templates. Features add theirs. */
export const REQUEST_VALUES = new Map(
  Object.entries<NamedValue>({
    method: { read: ({ request }) => request.method },
    host: { read: ({ request }) => request.host },
    origin: { read: ({ request }) => request.origin },
    path: { read: ({ request }) => request.path },
    url: { read: ({ request }) => request.url },
    params: { read: ({ params }) => params },
    query: { read: ({ request }) => request.query },
    parameters: { read: ({ request }) => request.parameters, needsBody: true },
    headers: { read: ({ request }) => request.headers },
    cookies: { read: ({ request }) => request.cookies },
    json: { read: ({ request }) => request.json, needsBody: true },
    body: { read: ({ request }) => request.body, needsBody: true },
    files: { read: ({ request }) => request.files, needsBody: true },
    oauth: { read: ({ request }) => request.oauth },
  }),
)

/** The names that features put beside `request` and `state`, in conditions and templates alike. */
export const ROOT_VALUES = new Map<string, NamedValue>()

/** The names that only some responses give their templates, through `Context.extra`. */
export const LOCAL_NAMES = new Set<string>()

export const BODY_IS_TEXT = 'request.body is text; its fields are under request.json or request.parameters'
