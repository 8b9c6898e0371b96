import type { Force } from '../../api/index.js'
import { FAULTS } from '../../api/names.js'
import { describeForce } from '../../engine/force/force-text.js'
import { UsageError } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { printable } from '../../value/printable.js'
import { command, repeatedFlag, switchFlag, textFlag } from '../command.js'
import { print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'
import { splitHeader } from '../setting.js'

export const forceCommand = command({
  command: 'force [pair] [response]',
  describe: 'Force an answer without editing a file; list the forces, or: clear',
  builder: (yargs) =>
    yargs
      .positional('pair', { type: 'string', describe: "An id, in which * stands for any text; or 'clear'" })
      .positional('response', { type: 'string', describe: 'The response to give, whatever the state' })
      .options({
        status: textFlag('Answer with this status'),
        body: textFlag('Answer with this body, as JSON if it is that'),
        header: { alias: 'H', ...repeatedFlag('Add a header, as "Name: value"') },
        delay: textFlag('Answer so much later, as in 800ms'),
        fault: { ...textFlag('Fail on the wire'), choices: FAULTS },
        off: switchFlag('As if the pair were not there'),
        times: textFlag('Only for the next so many calls'),
        chance: textFlag('Only for this share of calls, as in 0.1'),
        ...REMOTE_FLAGS,
      }),
  async handler({ pair, response, status, body, header, delay, fault, off, times, chance, ...flags }) {
    const headers = header && Object.fromEntries(header.map(splitHeader))
    const parts = { status, headers, ...bodyOf(body), delay, fault, off, times, chance }
    const hasParts = Object.values(parts).some((part) => part !== undefined)
    if (pair === undefined && hasParts) throw new UsageError(`name the pair to force, or '*' for all`)
    const call =
      !hasParts && (pair === undefined || pair === 'clear')
        ? pair
          ? ask(flags, 'DELETE /force', { pair: response })
          : ask(flags, 'GET /force')
        : ask(flags, 'POST /force', { pair, response, ...parts })
    await report(flags, call, printForces)
  },
})

function bodyOf(body: string | undefined): Pick<Force, 'json' | 'body'> {
  try {
    return /^\s*[{[]/.test(body ?? '') ? { json: parseJson(body ?? '') } : { body }
  } catch {
    return { body }
  }
}

function printForces(forces: Force[]): void {
  if (forces.length === 0) print('nothing is forced')
  for (const force of forces) print(printable(`${describeForce(force)}${force.times ? ` --times ${force.times}` : ''}`))
}
