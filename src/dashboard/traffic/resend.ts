import type { Transport } from '../../client/transport.js'
import { callViewOf } from '../../features/views.js'
import type { Entry } from '../live/entry-log.js'

export function canResend({ request }: Entry): boolean {
  return !callViewOf(request).verb
}

/** Gives the new entry, unless the server keeps no history. */
export async function resend(api: Transport, { seq }: Entry): Promise<Entry | undefined> {
  return (await api.call('POST /resend', { seq })).entry ?? undefined
}
