import type { HistoryEntry } from '../../api/index.js'
import { NoServerError } from '../../client/transport.js'
import { withForeignHost } from '../../request/loopback.js'
import { UsageError } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { formatChanges, stringifyJson, toText } from '../../value/stringify-json.js'
import { command, numberFlag, switchFlag, textFlag } from '../command.js'
import { clockTime, print, printTable, tableLines } from '../output.js'
import { ask, REMOTE_FLAGS, type RemoteFlags, transportFor } from '../remote.js'
import { report, reportEntries } from '../report.js'

const HEADING = ['TIME', 'STATUS', 'REQUEST', 'PAIR', 'RESPONSE', 'TRANSITIONS']

export const historyCommand = command({
  command: 'history [action]',
  describe: 'Show the requests that pairs answered, or: clear',
  builder: (yargs) =>
    yargs
      .positional('action', { type: 'string', choices: ['clear'] as const })
      .options({
        pair: textFlag('Only calls of this pair'),
        limit: numberFlag('Only the newest so many'),
        follow: switchFlag('Keep printing calls as they come; with --json, one on each line'),
        ...REMOTE_FLAGS,
      })
      .conflicts({ follow: 'limit' }),
  async handler({ action, pair, limit, follow, ...flags }) {
    if (action && (pair ?? limit ?? follow) !== undefined)
      throw new UsageError('"history clear" clears all, and takes no filter')
    if (action) await report(flags, ask(flags, 'DELETE /history'), () => print('the history is empty'))
    else if (follow) await followHistory(flags, pair)
    else {
      await reportEntries(flags, 'GET /history', { pair, limit }, (entries) =>
        printTable(HEADING, entries.map(row), 'no calls yet'),
      )
    }
  },
})

function row(entry: HistoryEntry): string[] {
  const { time, status, request, id, request_variant, response_variants, transitions, forced, writes = [] } = entry
  const written = writes.map(({ action, collection, id }) => `${action} ${collection} ${toText(id)}`)
  const responses =
    response_variants.length > 1 ? response_variants.filter((name) => name !== 'default') : response_variants
  return [
    clockTime(time),
    String(status ?? '-'),
    `${request.method} ${clip(withForeignHost(request), 80)} ${clip(entry.operation ?? '', 40)}`.trimEnd(),
    request_variant === 'default' ? id : `${id} (${request_variant})`,
    `${responses.join(' + ')}${forced ? ' (forced)' : ''}`.trim(),
    clip([formatChanges(transitions), ...written].filter(Boolean).join(', '), 80),
  ]
}

/** Later rows are not known yet, so the columns get room to begin with. */
const FOLLOW_HEADING = HEADING.map((title, column) => title.padEnd([8, 6, 36, 24, 12, 0][column] ?? 0))

async function followHistory(flags: RemoteFlags, pair: string | undefined): Promise<void> {
  const { readEvents } = await import('../../client/read-events.js')
  // For its warning, if there is no such pair.
  if (pair !== undefined) await ask(flags, 'GET /history', { pair, limit: 0 })
  const events = await (await transportFor(flags)).open('GET /events', { since: 0 })
  if (!flags.json) print(tableLines(FOLLOW_HEADING, []).join())
  for await (const { name, data } of readEvents(events)) {
    if (name === 'history' && (pair === undefined || data.id === pair))
      print(flags.json ? stringifyJson(data) : (tableLines(FOLLOW_HEADING, [row(data)])[1] ?? ''))
  }
  throw new NoServerError('the server has stopped')
}
