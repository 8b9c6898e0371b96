import type { Context } from '../../language/context.js'
import type { TransitionsDefinition } from '../../language/pair/schema/parts.js'
import { withLocalNames } from '../../language/template/local-names.js'
import type { StateChanges } from '../../store/change-state.js'
import { detached } from '../../value/detached.js'
import { parseJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { formatSize } from '../../value/units.js'
import type { Value, ValueMap } from '../../value/value.js'
import { entriesOf, isMap, isScalar, mapOf, type Path, setKey } from '../../value/value.js'
import type { ResponseTools } from './response-tools.js'

/** The keys below it are outside the pair's scope. */
const GLOBAL = '$global'
const LARGEST_VALUE = 16 * 2 ** 20

/** Works out the changes, with the pair's scope in their keys. It changes nothing itself. */
export type Transitions = (context: Context) => StateChanges

export function compileTransitions(
  written: TransitionsDefinition | undefined,
  at: Path,
  tools: ResponseTools,
): Transitions | undefined {
  if (!written) return undefined
  const fields = assignmentsOf(written).map(({ key, value, isGlobal }) => {
    const place = isGlobal ? [...at, GLOBAL, key] : [...at, key]
    const open = !isScalar(value) || tools.hasTemplate(value)
    tools.mention({ key, scoped: !isGlobal, values: value === null || open ? [] : [value], open, isWrite: true })
    if (key.startsWith('state.'))
      tools.report({ at: place, onKey: true, severity: 'warning', message: prefixWarning(key, tools) })
    return {
      key: tools.text(key, place),
      value: withLocalNames(['assigned'], () => tools.value(value, place)),
      isGlobal,
    }
  })
  const looksBack = stringifyJson(written).includes('assigned')
  return (context) => {
    const changes: StateChanges = {}
    const assigned: ValueMap = {}
    const seen = looksBack ? { ...context, extra: { ...context.extra, assigned } } : context
    for (const { key, value, isGlobal } of fields) {
      const [name, next] = [key(context), ownCopy(value(seen) ?? null)]
      setKey(changes, isGlobal ? name : context.keyPrefix + name, next)
      if (looksBack) setKey(assigned, name, next)
    }
    return changes
  }
}

function assignmentsOf(written: ValueMap): { key: string; value: Value; isGlobal: boolean }[] {
  return entriesOf(written).flatMap(([key, value]) =>
    key === GLOBAL && isMap(value)
      ? entriesOf(value).map(([key, value]) => ({ key, value, isGlobal: true }))
      : [{ key, value, isGlobal: false as boolean }],
  )
}

function prefixWarning(key: string, { hasScope }: ResponseTools): string {
  const name = key.slice('state.'.length)
  const remedy = hasScope
    ? `"${name}" for the key in the scope, or ${GLOBAL}: { ${name}: … } for the one outside it`
    : `"${name}"`
  return `this sets a key that begins with "state.", which ${key} in a condition does not read; write ${remedy}`
}

/** Transitions that code has worked out, as changes to full keys. */
export function scoped(transitions: ValueMap, keyPrefix: string): StateChanges {
  return mapOf(
    assignmentsOf(transitions).map(({ key, value, isGlobal }) => [isGlobal ? key : keyPrefix + key, ownCopy(value)]),
  )
}

/** State outlives the request, so it must hold no piece of it, and no map that is worked out on demand. */
function ownCopy(value: Value): Value {
  if (isScalar(value)) return typeof value === 'string' ? detached(value) : value
  const json = stringifyJson(value)
  if (json.length > LARGEST_VALUE) throw new Error(`a state value may take ${formatSize(LARGEST_VALUE)} as JSON`)
  return parseJson(json)
}
