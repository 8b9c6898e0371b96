// Codes, refresh tokens and the session cookie carry their own facts, encrypted. So they work on any replica and
// after a restart, and none of them passes for a bearer token. The store holds only what has been ended early.

import { codeOf } from '../../../system/errors.js'
import { nodeCrypto } from '../../../system/node-crypto.js'
import { jose } from '../jose.js'
import { OAuthError } from './oauth-error.js'
import type { Provider } from './provider.js'

export interface Session {
  sub: string
  sid: string
  auth_time: number
}

export interface Grant extends Session {
  client: string
  scope: string
  audience?: string | string[]
  resources?: string[]
}

export interface Code extends Grant {
  jti: string
  redirectUri: string
  nonce?: string
  challenge?: { value: string; method: string }
}

interface Contents {
  code: Code
  'refresh token': Grant
  session: Session
}

const DAY = 24 * 60 * 60
export const LIFETIMES: Record<keyof Contents, number> = { code: 10 * 60, 'refresh token': 30 * DAY, session: 30 * DAY }

const ENDED = 'oidc ended '
const SWEEP_EVERY = 256

export function seal<Kind extends keyof Contents>(
  kind: Kind,
  content: Contents[Kind],
  provider: Provider,
): Promise<string> {
  return new (jose().EncryptJWT)({ ...content })
    .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
    .setExpirationTime(provider.now + LIFETIMES[kind])
    .encrypt(secretFor(kind, provider))
}

export async function unseal<Kind extends keyof Contents>(
  kind: Kind,
  text: string,
  provider: Provider,
): Promise<Contents[Kind]> {
  const { payload } = await jose()
    .jwtDecrypt<Contents[Kind]>(text, secretFor(kind, provider), { currentDate: new Date(provider.now * 1000) })
    .catch((error) => {
      const cause = codeOf(error) === 'ERR_JWT_EXPIRED' ? 'has expired' : 'is not one that was issued here'
      throw new OAuthError('invalid_grant', `the ${kind} ${cause}`)
    })
  if (await hasEnded(payload.sid, provider)) throw new OAuthError('invalid_grant', `the ${kind}'s user has logged out`)
  return payload
}

export async function hasEnded(id: string, { exchange }: Provider): Promise<boolean> {
  return exchange.transact(({ settings }) => settings.has(ENDED + id))
}

/** Ends a session or uses up a code, and remembers that for so many seconds. False if it had ended already. */
export async function end(id: string, seconds: number, { exchange, now }: Provider): Promise<boolean> {
  return exchange.transact(({ settings }) => {
    if (settings.has(ENDED + id)) return false
    settings.set(ENDED + id, now + seconds)
    if (settings.size % SWEEP_EVERY === 0)
      for (const [key, until] of settings) if (key.startsWith(ENDED) && Number(until) < now) settings.delete(key)
    return true
  })
}

/** One for each kind and mount, so that neither can stand in for another. */
function secretFor(kind: keyof Contents, { key, request, settings }: Provider): Buffer {
  return nodeCrypto()
    .createHmac('sha256', key.signing?.export({ type: 'pkcs8', format: 'der' }) ?? '')
    .update(JSON.stringify([kind, request.segments.slice(0, settings.mountDepth)]))
    .digest()
}
