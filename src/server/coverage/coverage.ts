import type { Unserved } from '../../api/index.js'
import type { JsonOf } from '../../api/operations.js'
import { responseNamesOf } from '../../engine/force/force-text.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { callsOf } from '../../store/call-counts.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import type { Served } from '../../store/served.js'
import { selectingState } from './selecting-state.js'

export function coverageOf(
  { view, data, served }: { view: View; data: SandboxData; served: Served },
  withDetails: boolean,
): JsonOf<'GET /coverage'> {
  let total = 0
  const unserved: JsonOf<'GET /coverage'>['unserved'] = []
  for (const pair of view.outline.values()) {
    for (const name of responseNamesOf(pair)) {
      const isServed = pair.runtime ? callsOf(data.calls, pair.id, name) > 0 : served.get(pair.id)?.includes(name)
      if (!isServed) unserved.push(withDetails ? inDetail(pair, name) : { pair: pair.id, response: name })
      total++
    }
  }
  return { total, served: total - unserved.length, unserved }
}

function inDetail(pair: Pair, response: string): Unserved {
  return {
    pair: pair.id,
    response,
    file: pair.runtime ? null : pair.file,
    condition: pair.responses.conditionals.find(({ name }) => name === response)?.condition.source ?? null,
    state: selectingState(pair, response) ?? null,
  }
}
