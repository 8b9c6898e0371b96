import { command } from '../command.js'
import { print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'

export const resetCommand = command({
  command: 'reset',
  describe: 'Put state, history, bucket and runtime data back to how the server started',
  builder: (yargs) => yargs.options(REMOTE_FLAGS),
  async handler(flags) {
    await report(flags, ask(flags, 'POST /reset'), () => print('back to how the server started'))
  },
})
