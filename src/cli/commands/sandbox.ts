import { withPort } from '../../api/address.js'
import { UsageError } from '../../system/errors.js'
import { command, numberFlag } from '../command.js'
import { clockTime, print, printJson, printTable } from '../output.js'
import { ask, REMOTE_FLAGS, type RemoteFlags, transportFor } from '../remote.js'
import { report } from '../report.js'

const { sandbox: _, ...SERVER_FLAGS } = REMOTE_FLAGS

export const sandboxCommand = command({
  command: 'sandbox [action] [id]',
  describe: 'List the sandboxes, or: open ID on a port of its own, end ID',
  builder: (yargs) =>
    yargs
      .positional('action', { type: 'string', choices: ['open', 'end'] as const })
      .positional('id', { type: 'string' })
      .options({ port: numberFlag('With open: this port, in the place of any free one'), ...SERVER_FLAGS }),
  async handler({ action, id = '', port, ...flags }) {
    if (action && !id) throw new UsageError(`"sandbox ${action}" needs an id`)
    if (port !== undefined && action !== 'open') throw new UsageError('--port goes with "sandbox open"')
    if (action === 'open') await open({ ...flags, sandbox: id }, port)
    else if (action === 'end')
      await report(flags, ask(flags, 'DELETE /sandboxes/:id', { id }), () => print('the sandbox has ended'))
    else
      await report(flags, ask(flags, 'GET /sandboxes'), (sandboxes) => {
        const rows = sandboxes.map((box) => [box.id, clockTime(box.last_used), String(box.port ?? '')])
        printTable(['ID', 'USED', 'PORT'], rows, 'no sandbox is in use')
      })
  },
})

/** Prints the URL alone, for `$(…)`. */
async function open(flags: RemoteFlags, wanted: number | undefined): Promise<void> {
  const { port } = await ask(flags, 'POST /port', { port: wanted })
  const url = withPort((await transportFor(flags)).url, port)
  if (flags.json) printJson({ id: flags.sandbox, port, url })
  else print(url)
}
