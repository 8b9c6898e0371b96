import { printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { command } from '../command.js'
import { print, printJson, warn } from '../output.js'
import { REMOTE_FLAGS, withClient } from '../remote.js'

const FILE = { type: 'string', demandOption: true } as const

export const saveCommand = command({
  command: 'save <file>',
  describe: 'Write all that a sandbox holds to a file',
  builder: (yargs) => yargs.positional('file', FILE).options(REMOTE_FLAGS),
  async handler({ file, ...flags }) {
    const saved = await withClient(flags, (client) => client.save(file))
    if (flags.json) return printJson({ ok: true, file, ...saved })
    if (saved.holdsCredentials)
      warn('a credential from the history is also in the state or other data, where it is not masked')
    if (saved.omitted > 0)
      warn(`the file lacks the ${plural(saved.omitted, 'oldest entry', 'oldest entries')} of history and bucket`)
    print(
      `saved ${printable(file)}, with ${plural(saved.history, 'call')} and ${plural(saved.bucket, 'miss', 'misses')}`,
    )
  },
})

export const loadCommand = command({
  command: 'load <file>',
  describe: 'Restore a sandbox from a file that save wrote',
  builder: (yargs) => yargs.positional('file', FILE).options(REMOTE_FLAGS),
  async handler({ file, ...flags }) {
    const loaded = await withClient(flags, (client) => client.load(file))
    if (flags.json) return printJson(loaded)
    for (const warning of loaded.warnings) warn(warning)
    const parts = [
      plural(loaded.state, 'state key'),
      plural(loaded.pairs, 'pair'),
      plural(loaded.fixtures, 'fixture'),
      plural(loaded.resources, 'resource item'),
      plural(loaded.forces, 'force'),
      plural(loaded.history, 'call'),
      plural(loaded.bucket, 'miss', 'misses'),
    ]
    print(`loaded ${parts.filter((part) => !part.startsWith('0 ')).join(', ') || 'an empty sandbox'}`)
  },
})
