import { HttpError } from '../system/errors.js'
import { asList, child, isMap, MAX_NESTING, setKey, type Value, type ValueMap } from '../value/value.js'

/**
 * Builds a map from query or form fields: `a=1&a=2` and `a[]=1` make lists, `a[b]=1` nests.
 * The qs package is no fit here because it drops keys such as `__proto__`.
 */
export function nestFields(fields: Iterable<readonly [string, Value]>): ValueMap {
  const root: ValueMap = {}
  for (const [name, value] of fields) {
    const steps = stepsOf(name)
    // A name that contradicts an earlier one, as in a=1&a[b]=2, stays flat so that it is not lost.
    if (!put(root, steps, value)) put(root, [name], value)
  }
  return root
}

function stepsOf(name: string): string[] {
  const open = name.indexOf('[')
  if (open < 1 || !name.endsWith(']')) return [name]
  const steps = name.slice(open + 1, -1).split('][')
  if (steps.length >= MAX_NESTING)
    throw new HttpError(400, `a parameter is nested more than ${MAX_NESTING} levels deep`)
  return steps.some((step) => /[[\]]/.test(step)) ? [name] : [name.slice(0, open), ...steps]
}

function put(parent: ValueMap | Value[], steps: string[], value: Value): boolean {
  const [step = '', ...rest] = steps
  const key = Array.isArray(parent) ? listIndex(parent, step, rest[0]) : step
  if (key === undefined) return false
  const store = (item: Value): void => setKey(parent as ValueMap, String(key), item)
  const existing = child(parent, key)
  const [next] = rest
  if (next === undefined) {
    if (Array.isArray(existing)) existing.push(value)
    else store(existing === undefined ? value : [...asList(existing), value])
    return true
  }
  const container = existing ?? (next === '' || next === '0' ? [] : {})
  if (!isMap(container) && !Array.isArray(container)) return false
  store(container)
  return put(container, rest, value)
}

function listIndex(list: Value[], step: string, next: string | undefined): number | undefined {
  if (step !== '') return /^(0|[1-9]\d*)$/.test(step) && Number(step) <= list.length ? Number(step) : undefined
  // a[][x]=1&a[][y]=2 fills one item until a key repeats.
  const last = list.at(-1)
  return next && isMap(last) && !Object.hasOwn(last, next) ? list.length - 1 : list.length
}
