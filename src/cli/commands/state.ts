import { messageOf, UsageError } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { clip, printable } from '../../value/printable.js'
import { formatChanges, toText } from '../../value/stringify-json.js'
import type { Value } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { command } from '../command.js'
import { print, printTable, warn } from '../output.js'
import { ask, REMOTE_FLAGS, type RemoteFlags } from '../remote.js'
import { report } from '../report.js'
import { splitSetting } from '../setting.js'

export const stateCommand = command({
  command: 'state [action] [items..]',
  describe: 'Show the state, or: set k=v..., unset k..., use PRESET, clear',
  builder: (yargs) =>
    yargs
      .positional('action', { type: 'string', choices: ['set', 'unset', 'clear', 'use'] as const })
      .positional('items', {
        type: 'string',
        array: true,
        describe: 'key=text or key:=JSON to set, keys to unset, or presets to use',
      })
      .options(REMOTE_FLAGS),
  async handler({ action, items = [], ...flags }) {
    if (action === undefined) return show(flags)
    if (action === 'clear') {
      if (items.length > 0) throw new UsageError('"state clear" takes no keys; "state unset" does')
      return void (await report(flags, ask(flags, 'DELETE /state'), () => print('the state is empty')))
    }
    if (action === 'use') return use(items, flags)
    if (items.length === 0) throw new UsageError(`"state ${action}" needs ${action === 'set' ? 'key=value' : 'a key'}`)
    const changes = items.map((item): [string, Value] => (action === 'set' ? stateSetting(item) : [item, null]))
    const call = ask(flags, 'PUT /state', Object.fromEntries(changes))
    const { warnings } = await report(flags, call, () => printChanges(changes))
    if (!flags.json) warnings.forEach(warn)
  },
})

function stateSetting(item: string): [key: string, value: Value] {
  const [key, text] = splitSetting(item)
  if (!key.endsWith(':')) return [key, text]
  try {
    return [key.slice(0, -1), parseJson(text)]
  } catch (error) {
    throw new UsageError(`${key}= takes JSON: ${messageOf(error)}`)
  }
}

function printChanges(changes: [string, Value][]): void {
  for (const [key, value] of changes) print(printable(value === null ? `${key} is unset` : `${key} = ${toText(value)}`))
}

async function use(names: string[], flags: RemoteFlags): Promise<void> {
  const [name, another] = names
  if (another !== undefined) throw new UsageError('"state use" takes one preset')
  if (name === undefined) {
    await report(flags, ask(flags, 'GET /presets'), (presets) => {
      const rows = Object.entries(presets).map(([preset, changes]) => [preset, formatChanges(changes)])
      printTable(['PRESET', 'STATE'], rows, 'there are no presets; they go under "presets" in mockctl.yaml')
    })
    return
  }
  const call = ask(flags, 'POST /presets/:name', { name })
  const { warnings } = await report(flags, call, ({ changes = {} }) => printChanges(Object.entries(changes)))
  if (!flags.json) warnings.forEach(warn)
}

async function show(flags: RemoteFlags): Promise<void> {
  await report(flags, ask(flags, 'GET /state'), async (state) => {
    const known = await ask(flags, 'GET /state/known')
    const keys = [...new Set([...known.map(({ key }) => key), ...Object.keys(state)])].sort()
    const rows = keys.map((key) => {
      const entry = known.find((candidate) => matchesWildcard(candidate.key, key))
      const values = entry ? [...entry.values, ...(entry.open ? ['…'] : [])].join(', ') : '(no pair mentions this key)'
      return [key, Object.hasOwn(state, key) ? clip(toText(state[key]), 60) : '-', values]
    })
    printTable(['KEY', 'VALUE', 'KNOWN VALUES'], rows, 'the state is empty, and no pair mentions any')
  })
}
