import { detached } from '../data/detached.js'
import { toText } from '../data/stringify-json.js'
import { entriesOf, isScalar, type Path, setKey } from '../data/value.js'
import type { TransitionsDefinition } from '../pair/schema/parts.js'
import type { Scene } from '../request/scene.js'
import type { StateChanges } from '../store/change-state.js'
import type { ResponseTools } from './response-tools.js'

/** Works out the changes, with the pair's scope in their keys. It changes nothing itself. */
export type Transitions = (scene: Scene) => StateChanges

export function compileTransitions(
  written: TransitionsDefinition | undefined,
  at: Path,
  tools: ResponseTools,
): Transitions | undefined {
  if (!written) return undefined
  for (const [key, value] of entriesOf(written)) {
    const open = tools.hasTemplate(value)
    tools.mention({ key, scoped: true, values: value === null || open ? [] : [value], open })
  }
  const fields = entriesOf(written).map(([key, value]) => ({
    key: tools.text(key, [...at, key]),
    value: tools.value(value, [...at, key]),
  }))
  return (scene) => {
    const changes: StateChanges = {}
    for (const field of fields) {
      const value = field.value(scene) ?? null
      const scalar = isScalar(value) ? value : toText(value)
      setKey(changes, scene.keyPrefix + field.key(scene), typeof scalar === 'string' ? detached(scalar) : scalar)
    }
    return changes
  }
}
