import type { Random } from '../data/random.js'
import type { Scalar, Value, ValueMap } from '../data/value.js'
import type { MockRequest } from './mock-request.js'

export type Params = Readonly<Record<string, string>>

/** All that conditions and templates can see while one pair answers one request. */
export interface Scene {
  request: MockRequest
  params: Params
  requestVariant: string
  /** Calls of this pair, this one included. */
  calls: number
  state: ReadonlyMap<string, Scalar>
  /** What the pair's `scope` puts before its state keys: `cart.7.`, or nothing. */
  keyPrefix: string
  fixtures: ValueMap
  random: Random
  now: () => number
  /** Further template names, such as a WebSocket's `message`. */
  extra?: ValueMap
}

/** What follows `request.` in conditions and templates. */
export const REQUEST_FIELDS: ReadonlyMap<string, (scene: Scene) => Value | undefined> = new Map(
  Object.entries<(scene: Scene) => Value | undefined>({
    method: ({ request }) => request.method,
    path: ({ request }) => request.path,
    url: ({ request }) => request.url,
    params: ({ params }) => params,
    query: ({ request }) => request.query,
    parameters: ({ request }) => request.parameters,
    headers: ({ request }) => request.headers,
    cookies: ({ request }) => request.cookies,
    json: ({ request }) => request.json,
    body: ({ request }) => request.body,
    files: ({ request }) => request.files,
    oauth: ({ request }) => request.oauth,
  }),
)

export const BODY_IS_TEXT = 'request.body is text; its fields are under request.json or request.parameters'
