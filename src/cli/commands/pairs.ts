import type { PairSummary } from '../../api/index.js'
import { toText } from '../../value/stringify-json.js'
import { asList } from '../../value/value.js'
import { command } from '../command.js'
import { print, printableLines, printJson, printTable } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'

export const pairsCommand = command({
  command: 'pairs [id]',
  describe: 'List the pairs, or show one with its imports resolved',
  builder: (yargs) => yargs.positional('id', { type: 'string' }).options(REMOTE_FLAGS),
  async handler({ id, ...flags }) {
    if (id !== undefined) {
      await report(flags, ask(flags, 'GET /pairs/*id', { id }), async (pair) => {
        const { toYaml } = await import('../../authoring/to-yaml.js')
        print(printableLines(toYaml(pair)))
      })
    } else if (flags.json) {
      printJson(await ask(flags, 'GET /pairs'))
    } else {
      const pairs = await ask(flags, 'GET /catalog')
      printTable(['ID', 'METHOD', 'PATH', 'CALLS', 'RESPONSES'], pairs.map(row), 'there are no pairs')
    }
  },
})

function row({ id, method, path, calls, responses, selected }: PairSummary): string[] {
  const names = responses.map(({ name }) => (responses.length > 1 && selected?.includes(name) ? `[${name}]` : name))
  return [
    id,
    asList(method ?? 'any')
      .map(toText)
      .join(','),
    toText(path ?? 'any'),
    String(calls),
    names.join(' '),
  ]
}
