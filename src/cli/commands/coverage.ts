import { command } from '../command.js'
import { coverageText, leastPercent, MIN_FLAG, requireCoverage } from '../coverage-report.js'
import { print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'

export const coverageCommand = command({
  command: 'coverage [action]',
  describe: 'List the responses that were never served, or: clear',
  builder: (yargs) =>
    yargs
      .positional('action', { choices: ['clear'], describe: 'Start the count afresh' })
      .options({ ...MIN_FLAG, ...REMOTE_FLAGS }),
  async handler({ action, min, ...flags }) {
    const percent = leastPercent(min)
    if (action) return void (await report(flags, ask(flags, 'DELETE /coverage'), () => print('coverage cleared')))
    const call = ask(flags, 'GET /coverage', { details: !flags.json })
    const coverage = await report(flags, call, (answer) => print(coverageText(answer)))
    requireCoverage(coverage, percent)
  },
})
