import type { Reply } from '../../../engine/respond/responder.js'
import { nodeCrypto } from '../../../system/node-crypto.js'
import { quoted } from '../../../value/printable.js'
import { asList, entriesOf, isScalar } from '../../../value/value.js'
import { checkRedirect } from './clients.js'
import { OAuthError } from './oauth-error.js'
import { pickerPage, postingPage } from './pages.js'
import type { Provider } from './provider.js'
import { type Code, type Session, seal } from './sealed.js'
import { currentSession, redirectTo, withSessionCookie } from './session.js'
import { targetsOf } from './targets.js'
import { type User, userCalled } from './users.js'

export const RESPONSE_MODES = ['query', 'fragment', 'form_post']
export const CHALLENGE_METHODS = ['S256', 'plain']

/** A mistake in the client or its address is shown in the browser. Any other goes back to the client. */
export async function authorize(provider: Provider): Promise<Reply> {
  const [client, redirectUri] = [provider.required('client_id'), provider.required('redirect_uri')]
  checkRedirect(redirectUri, client, provider)
  try {
    oneOf('response_type', provider.required('response_type'), ['code'], 'unsupported_response_type')
    oneOf('response_mode', provider.parameter('response_mode') ?? 'query', RESPONSE_MODES)
    const challenge = challengeOf(provider)
    const targets = targetsOf(provider)
    const users = await provider.users()
    const session = await sessionFor(provider, users)
    if (!session) return pickerPage(`${provider.path}/authorize`, carriedFields(provider), client, users)
    const code: Code = {
      ...session,
      client,
      redirectUri,
      challenge,
      jti: nodeCrypto().randomUUID(),
      scope: provider.parameter('scope') ?? '',
      nonce: provider.parameter('nonce'),
      ...targets,
    }
    const reply = backToClient(redirectUri, { code: await seal('code', code, provider) }, provider)
    return withSessionCookie(reply, await seal('session', session, provider), provider)
  } catch (error) {
    if (!(error instanceof OAuthError)) throw error
    return backToClient(redirectUri, error.fields, provider)
  }
}

/** Undefined where the page must ask. It asks at every login, so that a tester can change users. */
async function sessionFor(provider: Provider, users: User[]): Promise<Session | undefined> {
  if (provider.parameter('cancel')) throw new OAuthError('access_denied', 'the user cancelled the login')
  const [picked, hint, prompt] = ['user', 'login_hint', 'prompt'].map((name) => provider.parameter(name))
  if (prompt === 'none') {
    const current = await currentSession(provider)
    const maxAge = Number(provider.parameter('max_age') ?? Number.POSITIVE_INFINITY)
    if (!current || !users.some(({ sub }) => sub === current.sub) || provider.now - current.auth_time > maxAge)
      throw new OAuthError('login_required', 'no user is logged in')
    return { sub: current.sub, sid: current.sid, auth_time: current.auth_time }
  }
  const name = picked ?? (/login|select_account/.test(prompt ?? '') ? undefined : hint)
  const user = name === undefined ? undefined : userCalled(name, users)
  if (picked && !user) throw new OAuthError('access_denied', `there is no user ${quoted(picked)}`)
  return user && { sub: user.sub, sid: nodeCrypto().randomUUID(), auth_time: provider.now }
}

function challengeOf(provider: Provider): Code['challenge'] {
  const value = provider.parameter('code_challenge')
  const method = provider.parameter('code_challenge_method') ?? 'plain'
  oneOf('code_challenge_method', method, CHALLENGE_METHODS)
  return value === undefined ? undefined : { value, method }
}

function oneOf(name: string, value: string, choices: string[], code = 'invalid_request'): void {
  if (!choices.includes(value))
    throw new OAuthError(code, `${name} should be ${choices.join(' or ')}, not ${quoted(value)}`)
}

function carriedFields({ request }: Provider): [string, string][] {
  return entriesOf(request.parameters)
    .filter(([name]) => name !== 'user' && name !== 'cancel')
    .flatMap(([name, values]) =>
      asList(values)
        .filter(isScalar)
        .map((value): [string, string] => [name, String(value)]),
    )
}

function backToClient(redirectUri: string, result: Record<string, string>, provider: Provider): Reply {
  const [state, mode] = [provider.parameter('state'), provider.parameter('response_mode')]
  const fields = new URLSearchParams({ ...result, ...(state && { state }), iss: provider.issuer })
  if (mode === 'form_post') return postingPage(redirectUri, fields)
  const url = new URL(redirectUri)
  if (mode === 'fragment') url.hash = String(fields)
  else url.search = url.search ? `${url.search}&${fields}` : String(fields)
  return redirectTo(url)
}
