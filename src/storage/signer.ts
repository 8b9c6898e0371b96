import { createHmac, timingSafeEqual } from 'node:crypto'
import type { Exchange } from '../engine/respond/responder.js'
import { newId } from './new-id.js'

export type Sign = (text: string) => string

const SECRET = 'presign-secret'

/** The secret is the sandbox's, so replicas share it. The mount is signed too, which ties a signature to it. */
export async function signerFor(exchange: Exchange, mount: string[]): Promise<Sign> {
  const secret = await exchange.transact(({ settings }) => {
    if (!settings.has(SECRET)) settings.set(SECRET, newId())
    return String(settings.get(SECRET))
  })
  return (text) =>
    createHmac('sha256', secret)
      .update(JSON.stringify([mount, text]))
      .digest('hex')
}

export function isSameSignature(given: string, expected: string): boolean {
  const [one, other] = [Buffer.from(given), Buffer.from(expected)]
  return one.length === other.length && timingSafeEqual(one, other)
}
