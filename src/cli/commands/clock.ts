import { UsageError } from '../../system/errors.js'
import { command } from '../command.js'
import { paint, print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'

export const clockCommand = command({
  command: 'clock [action] [value]',
  describe: "Show the mock's time, or: set TIME, advance DURATION, reset",
  builder: (yargs) =>
    yargs
      .positional('action', { type: 'string', choices: ['set', 'advance', 'reset'] as const })
      .positional('value', { type: 'string', describe: 'A time such as 2030-01-01, or a duration such as 2h' })
      .options(REMOTE_FLAGS),
  async handler({ action, value, ...flags }) {
    if (action === 'reset' && value !== undefined) throw new UsageError('"clock reset" takes no value')
    if (action === 'set' && !value) throw new UsageError('"clock set" needs a time such as 2030-01-01')
    if (action === 'advance' && !value) throw new UsageError('"clock advance" needs a duration such as 2h')
    const call = value
      ? ask(flags, 'PUT /clock', action === 'set' ? { set: value } : { advance: value })
      : ask(flags, action ? 'DELETE /clock' : 'GET /clock')
    await report(flags, call, ({ now, running }) => print(`${now}${running ? '' : paint('dim', '  (stopped)')}`))
  },
})
