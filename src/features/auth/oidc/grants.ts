import { nodeCrypto } from '../../../system/node-crypto.js'
import { quoted } from '../../../value/printable.js'
import type { Value, ValueMap } from '../../../value/value.js'
import { signToken } from '../tokens.js'
import { authenticateClient, clientCalled } from './clients.js'
import { OAuthError } from './oauth-error.js'
import type { Provider } from './provider.js'
import { type Code, end, type Grant, LIFETIMES, seal, unseal } from './sealed.js'
import { audienceOf, narrowed, targetsOf } from './targets.js'

export const GRANTS = new Map<string, (client: string, provider: Provider) => Promise<ValueMap>>([
  ['authorization_code', redeemCode],
  ['refresh_token', refresh],
  ['client_credentials', clientCredentials],
])

/** The token endpoint. */
export function grantTokens(provider: Provider): Promise<ValueMap> {
  const type = provider.required('grant_type')
  const grant = GRANTS.get(type)
  if (grant) return grant(authenticateClient(provider), provider)
  const known = [...GRANTS.keys()].join(', ')
  throw new OAuthError('unsupported_grant_type', `grant_type should be one of ${known}, not ${quoted(type)}`)
}

async function redeemCode(client: string, provider: Provider): Promise<ValueMap> {
  const code = await unseal('code', provider.required('code'), provider)
  if (code.client !== client) throw invalidGrant(`the code is for the client ${quoted(code.client)}`)
  if (!isSameUrl(provider.required('redirect_uri'), code.redirectUri))
    throw invalidGrant(`the code is for the redirect_uri ${quoted(code.redirectUri)}`)
  checkVerifier(provider.parameter('code_verifier'), code.challenge)
  const audience = audienceOf(narrowed(code, provider))
  if (!(await end(code.jti, LIFETIMES.code, provider))) throw invalidGrant('the code has been used')
  return userTokens(code, provider, { scope: code.scope, nonce: code.nonce, audience })
}

async function refresh(client: string, provider: Provider): Promise<ValueMap> {
  const grant = await unseal('refresh token', provider.required('refresh_token'), provider)
  if (grant.client !== client) throw invalidGrant(`the refresh token is for the client ${quoted(grant.client)}`)
  const scope = provider.parameter('scope') ?? grant.scope
  const added = scope.split(' ').find((name) => name && !grant.scope.split(' ').includes(name))
  if (added) throw new OAuthError('invalid_scope', `the scope ${quoted(added)} was not granted at login`)
  return userTokens(grant, provider, { scope, audience: audienceOf(narrowed(grant, provider)) })
}

async function clientCredentials(client: string, provider: Provider): Promise<ValueMap> {
  if (provider.written.clients && clientCalled(client, provider).secret === undefined)
    throw new OAuthError(
      'unauthorized_client',
      `the client ${quoted(client)} has no secret, so it cannot act for itself`,
    )
  const claims = await provider.claimsOfClient(client)
  const audience = audienceOf(targetsOf(provider)) ?? claims.aud
  return accessToken(claims, { client, audience, scope: provider.parameter('scope') ?? '' }, provider)
}

async function userTokens(
  grant: Grant,
  provider: Provider,
  { scope, nonce, audience }: Pick<Code, 'scope' | 'nonce' | 'audience'>,
): Promise<ValueMap> {
  const { sub, sid, auth_time, client, resources } = grant
  const user = await provider.user(sub)
  if (!user) throw invalidGrant(`the user ${quoted(sub)} is no longer there`)
  const claims = { ...(await provider.claimsOf(user)), sid, auth_time }
  const tokens = accessToken(claims, { client, audience, scope }, provider)
  tokens.refresh_token = await seal(
    'refresh token',
    { sub, sid, auth_time, client, resources, audience: grant.audience, scope: grant.scope },
    provider,
  )
  if (scope.split(' ').includes('openid'))
    tokens.id_token = issue({ ...claims, aud: client, azp: client, ...(nonce && { nonce }) }, provider)
  return tokens
}

function accessToken(
  claims: ValueMap,
  { client, audience, scope }: Pick<Grant, 'client' | 'scope'> & { audience: Value | undefined },
  provider: Provider,
): ValueMap {
  const aud = audience ?? provider.written.audience ?? client
  const scoped = scope ? { scope } : undefined
  return {
    access_token: issue({ ...claims, ...scoped, aud, client_id: client, jti: nodeCrypto().randomUUID() }, provider),
    token_type: 'Bearer',
    expires_in: provider.settings.lifetime,
    ...scoped,
  }
}

function issue(claims: ValueMap, { issuer, now, settings, key }: Provider): string {
  return signToken({ ...claims, iss: issuer, iat: now, exp: now + settings.lifetime }, key)
}

function checkVerifier(verifier: string | undefined, challenge: Code['challenge']): void {
  if (!challenge && verifier) throw invalidGrant('there is a code_verifier, but the login had no code_challenge')
  if (!challenge) return
  if (!verifier) throw invalidGrant('code_verifier is missing')
  const derived =
    challenge.method === 'S256' ? nodeCrypto().createHash('sha256').update(verifier).digest('base64url') : verifier
  if (derived !== challenge.value) throw invalidGrant('code_verifier does not match the code_challenge')
}

/** A client may take the address from the browser, which has added a slash to a bare origin. */
function isSameUrl(given: string, expected: string): boolean {
  return URL.canParse(given) && new URL(given).href === new URL(expected).href
}

function invalidGrant(message: string): OAuthError {
  return new OAuthError('invalid_grant', message)
}
