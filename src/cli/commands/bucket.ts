import type { BucketEntry } from '../../api/index.js'
import { formatNearMisses } from '../../language/match/mismatch.js'
import { withForeignHost } from '../../request/loopback.js'
import { clip, printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { command } from '../command.js'
import { clockTime, paint, print } from '../output.js'
import { ask, REMOTE_FLAGS } from '../remote.js'
import { report, reportEntries } from '../report.js'

export const bucketCommand = command({
  command: 'bucket [action]',
  describe: 'Show the requests that no pair answered, and why; or: clear',
  builder: (yargs) => yargs.positional('action', { type: 'string', choices: ['clear'] as const }).options(REMOTE_FLAGS),
  async handler({ action, ...flags }) {
    if (action) await report(flags, ask(flags, 'DELETE /bucket'), () => print('the bucket is empty'))
    else await reportEntries(flags, 'GET /bucket', {}, printBucket)
  },
})

function printBucket(entries: BucketEntry[]): void {
  const repeats = new Map<string, { count: number; time: string }>()
  for (const { request, operation = '', near_misses, time } of entries) {
    const reasons = formatNearMisses(near_misses, '    ') || '    no pair has a similar path\n'
    const text = `${paint('bold', printable(`${request.method} ${clip(withForeignHost(request), 200)} ${clip(operation, 80)}`.trimEnd()))}\n${reasons}`
    repeats.set(text, { count: (repeats.get(text)?.count ?? 0) + 1, time })
  }
  for (const [text, { count, time }] of repeats)
    print(`${paint('dim', clockTime(time))} ${count > 1 ? `${count} × ` : ''}${text}\n`)
  print(
    entries.length === 0
      ? 'the bucket is empty'
      : `${plural(entries.length, 'unhandled request')}; "mockctl generate" writes pairs for them`,
  )
}
