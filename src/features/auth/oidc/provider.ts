import { mountedPath } from '../../../engine/respond/mount.js'
import type { Exchange } from '../../../engine/respond/responder.js'
import type { Evaluate } from '../../../language/template/expression.js'
import { rootValue } from '../../../language/template/root-values.js'
import type { MockRequest } from '../../../request/mock-request.js'
import type { Awaitable } from '../../../system/awaitable.js'
import { toText } from '../../../value/stringify-json.js'
import { asList, child, isMap, isScalar, type ValueMap, valueAt } from '../../../value/value.js'
import { type Key, keyPairOf } from '../keys.js'
import { secondsOf } from '../tokens.js'
import { OAuthError } from './oauth-error.js'
import type { OidcDefinition } from './schema.js'
import { profileOf, type User, usersIn } from './users.js'

/** An `oidc` mount, compiled. */
export interface OidcSettings {
  written: OidcDefinition
  mountDepth: number
  /** Of access and ID tokens, in seconds. */
  lifetime: number
  claims: Evaluate
  /** By client, for the tokens that it gets for itself. */
  clientClaims: Map<string, Evaluate>
}

/** An `oidc` mount, for the time of one request. */
export class Provider {
  readonly request: MockRequest
  readonly written: OidcDefinition
  /** The mount's path and URL, as this client reached it. */
  readonly path: string
  readonly url: string
  readonly issuer: string
  readonly key: Key
  /** In seconds, by the sandbox's clock. */
  readonly now: number

  constructor(
    readonly exchange: Exchange,
    readonly settings: OidcSettings,
  ) {
    const { request, view, now } = exchange.context
    this.request = request
    this.written = settings.written
    this.path = mountedPath(request, settings.mountDepth).base.replace(/\/$/, '')
    this.url = exchange.origin + this.path
    this.issuer = this.written.issuer ?? this.url
    this.key = keyPairOf(view.parts)
    this.now = secondsOf(now())
  }

  /** From the query or the body. An empty one counts as absent. */
  parameter(name: string): string | undefined {
    const value = child(this.request.parameters, name) ?? ''
    if (!isScalar(value)) throw new OAuthError('invalid_request', `${name} should be given once, as text`)
    return String(value) || undefined
  }

  /** For one that may be repeated. */
  parameters(name: string): string[] {
    const values = asList(child(this.request.parameters, name) ?? [])
    if (!values.every(isScalar)) throw new OAuthError('invalid_request', `${name} should be text`)
    return [...new Set(values.map((value) => String(value ?? '')))].filter(Boolean)
  }

  required(name: string): string {
    const value = this.parameter(name)
    if (value === undefined) throw new OAuthError('invalid_request', `${name} is missing`)
    return value
  }

  /** As they are now, so that a user who has signed up through a resource can log in. */
  users(): Awaitable<User[]> {
    const { exchange, written } = this
    const path = written.users?.split('.')
    if (!path) return []
    return exchange.transact((data) => {
      const context = { ...exchange.context, data }
      return usersIn(valueAt(rootValue(context, 'resources'), path), written)
    })
  }

  async user(sub: string): Promise<User | undefined> {
    return (await this.users()).find((user) => user.sub === sub)
  }

  /** What tokens and userinfo say of a user. */
  async claimsOf(user: User): Promise<ValueMap> {
    const further = await this.#evaluated(this.settings.claims, user.record)
    return { ...profileOf(user, this.written), ...further, sub: user.sub }
  }

  /** What a token says of a client that acts for itself. Its own claims may also replace `sub` and `aud`. */
  async claimsOfClient(client: string): Promise<ValueMap> {
    const { aud: _, ...common } = await this.#evaluated(this.settings.claims)
    const own = await this.#evaluated(this.settings.clientClaims.get(client))
    return { ...common, ...own, sub: toText(own.sub ?? client) }
  }

  #evaluated(claims: Evaluate | undefined, user: ValueMap = {}): Awaitable<ValueMap> {
    const { exchange } = this
    if (!claims) return {}
    return exchange.transact((data) => {
      const context = { ...exchange.context, data, state: data.state, extra: { user } }
      const value = claims(context)
      return isMap(value) ? value : {}
    })
  }
}
