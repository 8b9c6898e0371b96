import type { Explanation } from '../../api/index.js'
import { formatMismatch, formatNearMisses } from '../../language/match/mismatch.js'
import { printable, quoted } from '../../value/printable.js'
import { command, repeatedFlag, textFlag } from '../command.js'
import { paint, print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'
import { splitHeader } from '../setting.js'

export const explainCommand = command({
  command: 'explain <method> <target>',
  describe: 'Show what would answer a request, and why other pairs would not',
  builder: (yargs) =>
    yargs
      .positional('method', { type: 'string', demandOption: true })
      .positional('target', { type: 'string', demandOption: true, describe: 'A path with its query, or a URL' })
      .options({
        header: { alias: 'H', ...repeatedFlag('A header, as "Name: value"') },
        data: { alias: 'd', ...textFlag('The body: JSON if it starts with { or [, else a form') },
        ...REMOTE_FLAGS,
      }),
  async handler({ method, target, header = [], data, ...flags }) {
    const headers = new Map<string, string[]>()
    for (const [name, value] of header.map(splitHeader)) {
      headers.set(name.toLowerCase(), [...(headers.get(name.toLowerCase()) ?? []), value])
    }
    if (data !== undefined && !headers.has('content-type')) {
      headers.set('content-type', [/^\s*[{[]/.test(data) ? 'application/json' : 'application/x-www-form-urlencoded'])
    }
    const call = ask(flags, 'POST /explain', { method, url: target, headers: Object.fromEntries(headers), body: data })
    await report(flags, call, printExplanation)
  },
})

function printExplanation({ carried, ...own }: Explanation): void {
  if (!carried) printOne(own)
  for (const [index, one] of carried?.entries() ?? []) {
    print(`${index > 0 ? '\n' : ''}Request ${index + 1} of ${carried?.length}:`)
    printOne(one)
  }
}

function printOne({
  id,
  request_variant,
  response_variants,
  params,
  transitions,
  losers,
  near_misses,
  forced = '',
  remedy,
  violations,
  status,
  note,
}: Explanation): void {
  if (note) {
    print(printable(note))
    return
  }
  const listed = (values: object): string =>
    Object.entries(values)
      .map(([key, value]) => `${key}=${quoted(value)}`)
      .join(' ')
  const lines = {
    request: request_variant,
    responses: response_variants.join(' + '),
    params: listed(params),
    transitions: listed(transitions),
    forced,
  }
  if (violations) {
    print(`${paint('yellow', 'The request breaks the contract')}, and would get a ${status}:`)
    for (const { field, message } of violations) print(printable(`  ${field} ${message}`))
    print('\nOtherwise:')
  }
  print(
    id === null
      ? `${paint('yellow', 'No pair would answer')}; the request would get a 404.`
      : `${paint('green', printable(id))} would answer.`,
  )
  for (const [name, value] of Object.entries(lines)) if (value) print(`  ${name.padEnd(12)} ${printable(value)}`)
  if (losers.length > 0) print('\nOther pairs on this path:')
  for (const loser of losers) {
    print(`  ${printable(`${loser.id}: ${loser.reason}`)}`)
    for (const mismatch of loser.mismatches) print(`    ${formatMismatch(mismatch)}`)
  }
  if (near_misses.length > 0) print(`\nNearest pairs:\n${formatNearMisses(near_misses, '  ')}`)
  if (remedy) print(`\n${printable(remedy)}`)
}
