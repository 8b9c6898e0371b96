import type { HttpArchive } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { plural } from '../../value/units.js'
import type { Entry } from '../live/entry-log.js'
import { datedName, download } from '../text/download.js'

/** Downloads these entries, or else all that the server has. */
export async function exportHar(api: Transport, only: readonly Entry[] | undefined): Promise<string> {
  const { log }: HttpArchive = JSON.parse(await api.text('GET /har'))
  const seqs = only && new Set(only.map(({ seq }) => seq))
  const entries = log.entries.filter(({ _seq }) => seqs?.has(_seq) ?? true)
  download(
    datedName('har'),
    new Blob([JSON.stringify({ log: { ...log, entries } }, null, 2)], { type: 'application/json' }),
  )
  return `Exported ${plural(entries.length, 'request')}, with credentials masked`
}
