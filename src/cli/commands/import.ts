import type { Cause } from '../../import/causes.js'
import type { ImportReport } from '../../import/import-project.js'
import { projectFolderIn } from '../../server/options/config-name.js'
import { OPTIONS } from '../../server/options/definitions.js'
import { clip, printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { command, JSON_FLAG, numberFlag, switchFlag, textFlag } from '../command.js'
import { rethrowWithFlagNames } from '../option-flags.js'
import { paint, print, printJson } from '../output.js'
import { progressLine } from '../progress-line.js'
import { statefulLines } from '../stateful-report.js'

const MOST_CAUSES = 25
const LONGEST_REASON = 400
const CHECKING =
  'Serve with "--openapi FILE --prefer" to refuse what the description does not allow, and to heed Prefer.'

export const importCommand = command({
  command: 'import <source>',
  describe: "Turn OpenAPI, HAR, Postman or mock servers' files into pairs",
  builder: (yargs) =>
    yargs
      .positional('source', { type: 'string', demandOption: true, describe: 'A file, or a WireMock folder' })
      .options({
        out: { ...textFlag('The mock project to add to'), defaultDescription: '. or mocks' },
        stateful: switchFlag('OpenAPI: find the collections, and write pairs that remember'),
        items: numberFlag(OPTIONS.items.about),
        'skip-broken': switchFlag('Import the rest if some files are broken'),
        templating: switchFlag('WireMock: every response is a template; --no-templating: only those that say so'),
        ...JSON_FLAG,
      }),
  async handler({ source, out = projectFolderIn('.'), json, skipBroken, templating, ...flags }) {
    const { importProject } = await import('../../import/import-project.js')
    const line = progressLine(process.stderr)
    const stateful = await import('../../server/options/stateful-import.js')
      .then(({ statefulIn }) => statefulIn(out, flags))
      .catch(rethrowWithFlagNames)
    const options = { project: out, skipBroken, templating, stateful, progress: line.show }
    const report = await importProject(source, options).finally(line.clear)
    if (json) return printJson({ ok: true, ...report })
    const { format, pairs, files } = report
    say(`imported ${plural(pairs, 'pair')} from ${source} (${format}) as ${plural(files.length, 'file')} in ${out}`)
    printDetails(report)
  },
})

function say(text: string): void {
  print(printable(text))
}

function printDetails({ notes, skipped, causes, stateful }: ImportReport): void {
  for (const note of notes) say(note)
  if (stateful) print(['', ...statefulLines(stateful), '', CHECKING].join('\n'))
  if (skipped.length > 0) print(`\n${paint('yellow', 'Skipped as broken:')}`)
  for (const { error } of skipped) say(`  ${error}`)
  if (causes.length > 0) print(`\n${paint('yellow', 'Not carried over:')}`)
  for (const cause of causes.slice(0, MOST_CAUSES)) printCause(cause)
  if (causes.length > MOST_CAUSES) say(`  and ${plural(causes.length - MOST_CAUSES, 'more cause')}`)
  if (causes.length > MOST_CAUSES || causes.some(({ count, examples }) => count > examples.length)) {
    print(paint('dim', '\nWith --json, "omissions" has the whole list.'))
  }
}

function printCause({ cause, count, examples }: Cause): void {
  if (count > 1) say(`  ${count} × ${clip(cause, LONGEST_REASON)}`)
  for (const { file, field, reason } of examples) {
    const particulars = count > 1 && reason.startsWith(`${cause} (here`) ? '' : `: ${clip(reason, LONGEST_REASON)}`
    if (count === 1) say(`  ${file}: ${field}${particulars}`)
    else print(paint('dim', printable(`      ${file}: ${field}${reason === cause ? '' : particulars}`)))
  }
}
