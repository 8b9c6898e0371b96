import { createHash, timingSafeEqual } from 'node:crypto'
import { HttpError } from '../data/errors.js'
import { quoted } from '../data/printable.js'
import { isLoopbackHost, isLoopbackOrigin } from './loopback.js'

export interface ControlAccess {
  token: string | undefined
  open: boolean
}

/** Keeps other sites' pages away from the control routes, whether they call across origins or rebind a name. */
export function checkCaller(
  { origin, host = '' }: Record<string, string | undefined>,
  { token, open }: ControlAccess,
): void {
  const isOwnOrigin = origin === `http://${host}` || origin === `https://${host}`
  if (origin !== undefined && !isOwnOrigin && !isLoopbackOrigin(origin)) {
    throw new HttpError(403, `control routes refuse the origin ${quoted(origin)}`)
  }
  if (token === undefined && !open && host !== '' && !isLoopbackHost(host.replace(/:\d+$/, ''))) {
    throw new HttpError(
      403,
      `control routes refuse the host ${quoted(host)}; start with --control-token or --control-open`,
    )
  }
}

export function checkToken(authorization: string | undefined, { token }: ControlAccess): void {
  if (token === undefined) return
  const given = /^Bearer\s+(.+)$/i.exec(authorization ?? '')?.[1]
  if (given === undefined)
    throw new HttpError(
      401,
      'control routes need "Authorization: Bearer <token>"; commands take it from --token or MOCKCTL_TOKEN',
    )
  if (!timingSafeEqual(digest(given), digest(token))) throw new HttpError(401, 'the control token is wrong')
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest()
}
