import type { Verification } from '../../api/index.js'
import type { RequestPattern } from '../../language/match/request-pattern.js'
import type { Call, Miss } from '../../store/entries.js'
import { mapPaced } from '../../system/pacer.js'
import { printable } from '../../value/printable.js'
import { plural } from '../../value/units.js'
import { describe, type Expectation, matches, summary } from './verify.js'

const MOST_SHOWN = 3
const REMEDY = [
  "new URL('/path', base) drops the /_sandbox prefix, and an app's own server sends no sandbox header;",
  'sandbox({port: true}) gives a URL that needs neither.',
]

/** Adds to a failed check the default sandbox's requests that would have counted. */
export async function withStrays(
  verdict: Verification,
  { pair, pattern }: Expectation,
  pairPattern: RequestPattern | undefined,
  entries: (Call | Miss)[],
): Promise<Verification> {
  // The default sandbox has other state and lacks this one's runtime pairs, so its answer says little.
  const isForPair = (entry: Call | Miss): boolean =>
    pair === undefined || ('pair' in entry && entry.pair === pair) || (!!pairPattern && matches(pairPattern, entry))
  const fitting = await mapPaced(entries, (entry) => isForPair(entry) && (!pattern || matches(pattern, entry)))
  const strays = entries.filter((_, index) => fitting[index])
  if (strays.length === 0) return verdict
  const shown = strays.slice(-MOST_SHOWN).map(summary)
  const lines = [
    `${plural(strays.length, 'fitting call')} reached the default sandbox instead:`,
    ...shown.map((item) => `  ${describe(item)}`),
    ...REMEDY,
  ]
  return { ...verdict, message: [verdict.message, ...lines.map(printable)].join('\n'), in_default_sandbox: shown }
}
