import type { Transport } from '../../client/transport.js'
import type { Entry } from '../live/entry-log.js'
import { isGrpc, isWebSocket } from './protocols.js'

export function canResend({ request }: Entry): boolean {
  return !isGrpc(request) && !isWebSocket(request)
}

/** Gives the new entry, unless the server keeps no history. */
export async function resend(api: Transport, { seq }: Entry): Promise<Entry | undefined> {
  return (await api.call('POST /resend', { seq })).entry ?? undefined
}
