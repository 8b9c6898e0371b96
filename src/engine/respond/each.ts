import type { Context } from '../../language/context.js'
import { asList, type Path, type Value } from '../../value/value.js'
import type { ResponseTools } from './response-tools.js'

/**
 * Compiles something that has the key `each`. It then runs once for each `entry` of that list, or just once where the
 * key is absent.
 */
export function compileEach<Seen extends Context, Result>(
  written: Value | undefined,
  at: Path,
  tools: ResponseTools,
  compile: () => (context: Seen) => Result,
): (context: Seen) => Result[] {
  const each = written === undefined ? undefined : tools.value(written, [...at, 'each'])
  const run = tools.withNames(each ? ['entry'] : [], compile)
  if (!each) return (context) => [run(context)]
  // A copy, since a collection's list follows what the runs write.
  return (context) =>
    [...asList(each(context) ?? undefined)].map((entry) => run({ ...context, extra: { ...context.extra, entry } }))
}
