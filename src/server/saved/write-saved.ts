import { Secrets } from '../../authoring/secrets/secrets.js'
import { inOrder } from '../../engine/verify/verify.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { RUN_KEYS } from '../../store/sandbox-start.js'
import { HttpError } from '../../system/errors.js'
import { mapPaced } from '../../system/pacer.js'
import { VERSION } from '../../system/version.js'
import { withStoragesMasked, withStorageUrlsMasked } from '../../value/storage-url.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { ExactNumber, mapOf, type Value, type ValueMap, withoutKeys } from '../../value/value.js'
import type { ControlCall } from '../control/handler.js'
import { savedEntry } from './entries.js'
import { FORMAT, FORMAT_VERSION, TABLE_NAMES, type TableName } from './format.js'
import { maskEntries } from './mask-entries.js'

/** Below what every server takes as the body of a control call, so that any of them can load the file. */
const LARGEST_FILE = 48 * 2 ** 20
/** The comma, line break and indentation around an entry. */
const ENTRY_MARGIN = 6

/** The text of a sandbox's file. Where it would be too large, the oldest entries are left out. */
export async function writeSaved({ store, sandbox, transact }: ControlCall): Promise<string> {
  const [tables, history, bucket] = await Promise.all([
    transact(tablesOf),
    store.read(sandbox, 'history'),
    store.read(sandbox, 'bucket'),
  ])
  const tablesText = stringifyJson(tables, '  ')
  let room = LARGEST_FILE - Buffer.byteLength(tablesText)
  if (room < 0) throw new HttpError(413, 'the sandbox holds over 48 MB without its history, which is too much to save')
  const secrets = new Secrets()
  const entries = await maskEntries(inOrder({ history, bucket }), secrets)
  const lines = await mapPaced(entries.toReversed(), (entry) => {
    const text = room < 0 ? '' : stringifyJson(savedEntry(entry))
    room -= Buffer.byteLength(text) + ENTRY_MARGIN
    // An ExactNumber is written out as it is, which keeps each entry on one line.
    return room < 0 ? [] : [{ isCall: 'pair' in entry, json: new ExactNumber(text) }]
  })
  const kept = lines.flat().reverse()
  const file = {
    format: FORMAT,
    version: FORMAT_VERSION,
    savedBy: `mockctl ${VERSION}`,
    savedAt: new Date().toISOString(),
    omitted: entries.length - kept.length + history.dropped + bucket.dropped,
    holdsCredentials: secrets.takeFresh()?.areIn(tablesText) ?? false,
    ...tables,
    history: kept.filter(({ isCall }) => isCall).map(({ json }) => json),
    bucket: kept.filter(({ isCall }) => !isCall).map(({ json }) => json),
  }
  return `${stringifyJson(file, '  ')}\n`
}

function tablesOf(data: SandboxData): Record<string, Value> {
  const table = (name: TableName): ValueMap => mapOf<unknown>(data[name]) as ValueMap
  return {
    ...mapOf(TABLE_NAMES.map((name) => [name, table(name)])),
    pairs: withStoragesMasked(table('pairs')),
    fixtures: withStorageUrlsMasked(table('fixtures')),
    settings: withStoragesMasked(withoutKeys(table('settings'), RUN_KEYS)),
  }
}
