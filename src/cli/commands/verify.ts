import { UsageError } from '../../system/errors.js'
import type { Value } from '../../value/value.js'
import { command, numberFlag, switchFlag, textFlag } from '../command.js'
import { EXIT, paint, print, printableLines } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report } from '../report.js'

export const verifyCommand = command({
  command: 'verify [ids..]',
  describe: 'Check how often a pair was called, in what order, or that the bucket is empty',
  builder: (yargs) =>
    yargs.positional('ids', { type: 'string', array: true, describe: 'The pair; with --in-order, several' }).options({
      times: numberFlag('Exactly so many calls'),
      'at-least': numberFlag('At least so many; 1 unless another bound is given'),
      'at-most': numberFlag('At most so many'),
      response: textFlag('Only calls that got this response'),
      request: textFlag('Only requests that match this pattern, in YAML or JSON'),
      within: textFlag('How long to wait for calls that are still to come, as in 2s'),
      'bucket-empty': switchFlag('Check that no request went unhandled'),
      'in-order': switchFlag('Check that the pairs were called in this order'),
      ...REMOTE_FLAGS,
    }),
  async handler({ ids = [], inOrder, times, atLeast, atMost, response, request, within, bucketEmpty, ...flags }) {
    const [id] = ids
    if (inOrder && id === undefined) throw new UsageError('--in-order needs the ids of pairs')
    if (inOrder && (times ?? atLeast ?? atMost ?? response ?? request ?? bucketEmpty) !== undefined)
      throw new UsageError('--in-order goes with --within alone; a step may be written "{pair: ID, response: NAME}"')
    if (!inOrder && ids.length > 1) throw new UsageError('give one pair id, or --in-order to check a sequence')
    if (id === undefined && request === undefined && !bucketEmpty)
      throw new UsageError('give a pair id, --request or --bucket-empty')
    if ([times, atLeast, atMost].some(Number.isNaN))
      throw new UsageError('--times, --at-least and --at-most take a number')
    const pattern = request === undefined ? undefined : await parseYaml('--request', request)
    const expectation = {
      ...(inOrder ? { in_order: await Promise.all(ids.map(stepOf)) } : { pair: id }),
      response,
      request: pattern,
      times,
      at_least: atLeast,
      at_most: atMost,
      within,
      bucket_empty: bucketEmpty,
    }
    const { ok } = await report(flags, ask(flags, 'POST /verify', expectation), (verdict) =>
      print(`${verdict.ok ? paint('green', 'ok') : paint('red', 'failed')}: ${printableLines(verdict.message)}`),
    )
    if (!ok) process.exitCode = EXIT.failed
  },
})

/** The server checks what a step holds. */
async function stepOf(word: string): Promise<string | { pair?: string }> {
  return word.startsWith('{') ? ((await parseYaml('--in-order', word)) as object) : word
}

async function parseYaml(flag: string, text: string): Promise<Value> {
  const { dataOf, parseSource } = await import('../../source/source-file.js')
  return dataOf(parseSource(flag, text))
}
