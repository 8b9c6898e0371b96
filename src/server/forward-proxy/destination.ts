import type { Socket } from 'node:net'
import { isLoopbackHost } from '../../request/loopback.js'
import { hostNameOf } from '../../request/origin.js'
import { splitWholeUrl } from '../../request/sandbox-target.js'
import { HttpError } from '../../system/errors.js'
import { quoted } from '../../value/printable.js'

/** Where a client of the proxy wants to go. */
export interface Destination {
  /** An IPv6 address has its brackets. */
  name: string
  port: number
}

/** Reads what follows CONNECT. */
export function destinationOf(authority: string, defaultPort = 443): Destination {
  const [, name, port = defaultPort] = /^(\[[\da-f:.]+\]|[\w.-]{1,254})(?::(\d{1,5}))?$/i.exec(authority) ?? []
  // As a URL spells it, so that the name which --pass is held against is the one that is connected to.
  const url = name && URL.canParse(`http://${name}:${port}`) ? new URL(`http://${name}`) : undefined
  if (!url || hostNameOf(url.hostname) === '') throw new HttpError(400, `${quoted(authority)} is not a host and port`)
  return { name: hostNameOf(url.hostname), port: Number(port) }
}

/** Reads a request's URL. Undefined unless it is a whole one, as a client sends it to a proxy. */
export function destinationIn(url: string): (Destination & { isSecure: boolean }) | undefined {
  const { scheme, authority = '' } = splitWholeUrl(url)
  if (scheme === undefined) return undefined
  if (!/^(http|ws)s?$/i.test(scheme)) throw new HttpError(400, `the proxy speaks HTTP and HTTPS, not ${quoted(scheme)}`)
  const isSecure = /s$/i.test(scheme)
  return { ...destinationOf(authority, isSecure ? 443 : 80), isSecure }
}

/** Whether it names the machine that a connection has reached. */
export function isThisMachine({ name }: Destination, { localAddress = '' }: Socket): boolean {
  return (isLoopbackHost(name) && !name.endsWith('.localhost')) || name === localAddress.replace(/^::ffff:/, '')
}
