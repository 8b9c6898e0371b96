// mockctl/client: the client alone, for a browser.
import { DEFAULT_URL } from '../api/address.js'
import { Client } from './client.js'
import { withFetch } from './platform.js'
import { Transport } from './transport.js'
import type { ConnectOptions } from './types.js'

export type * from './public-types.js'

/**
 * A client for a server that is already running. In a page, the URL may be a path.
 * It has all members but `save` and `load`.
 *
 * @example
 * await connect('http://localhost:4250').state.set({ user_one: 'missing' })
 */
export function connect(url: string = DEFAULT_URL, { token, sandbox }: ConnectOptions = {}): Client {
  const page = (globalThis as { location?: { href: string } }).location
  const whole = page && url.startsWith('/') ? new URL(url, page.href).href : url
  return new Client(new Transport(whole, token, withFetch).within(sandbox))
}
