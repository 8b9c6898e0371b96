import type { Problem } from '../../api/index.js'
import { unreadState } from '../../engine/inspect/known-state.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { isError, problemAt } from '../../source/problem.js'
import { toValue } from '../../value/to-json.js'
import { entriesOf, type Path, type ValueMap, valueAt } from '../../value/value.js'
import type { Config } from './config-file.js'
import type { ServerOptions } from './server-options.js'

/** Gives the check for keys in the starting state and the presets that nothing reads, as after half a rename. */
export function stateCheck({ state = {}, presets = {} }: ServerOptions, config: Config | undefined) {
  const sets: [Path, object][] = [
    [['state'], state],
    ...entriesOf(presets).map(([name, set]): [Path, object] => [['presets', name], set]),
  ]
  const settings = sets.flatMap(([at, set]) =>
    entriesOf(toValue(set) as ValueMap).map(([key, value]) => ({ at, key, value })),
  )
  return (snapshot: Snapshot): Problem[] => {
    // The pair that reads a key may be in a broken file, or may be added at run time.
    if (settings.length === 0 || snapshot.pairs.size === 0 || snapshot.problems.some(isError)) return []
    const warningFor = unreadState(snapshot)
    return settings.flatMap(({ at, key, value }) => {
      const message = warningFor(key, value)
      if (!message) return []
      const isInFile = config && valueAt(config.options, [...at, key]) !== undefined
      return isInFile
        ? config.warn([...at, key], message)
        : problemAt(`the option ${at.join('.')}`, '', 0, message, 'warning')
    })
  }
}
