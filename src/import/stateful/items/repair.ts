import { toNumeric } from '../../../value/number.js'
import { documentIn } from '../../../value/parse-json.js'
import { entriesOf, isMap, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import type { Shape } from '../shape.js'

const DEEPEST = 4
/** The shapes for which a sample is being mended. One that requires itself would have that go on without end. */
const sampling = new Set<Shape>()
const hopeless = new WeakSet<Shape>()

/** A value that fits the shape, and is as much like this one as it can be. Many published examples break their schema. */
export function repaired(value: Value | undefined, shape: Shape, name: string): Value | undefined {
  const mend = (given: Value): Value | undefined =>
    shape.accepts(given) ? given : readings(given, shape, name).find((one) => shape.accepts(one))
  const own = value === undefined ? value : mend(value)
  if (own !== undefined) return own
  let sample: Value | undefined
  if (!sampling.has(shape) && !hopeless.has(shape) && sampling.size < DEEPEST) {
    sampling.add(shape)
    try {
      sample = mend(shape.sample(name)) ?? mend(shape.sample(name, 1))
    } finally {
      sampling.delete(shape)
    }
    if (sample === undefined) hopeless.add(shape)
  }
  return sample ?? (shape.accepts(null) ? null : undefined)
}

function readings(value: Value, shape: Shape, name: string): Value[] {
  if (Array.isArray(value))
    return shape.types.includes('array') ? [value.flatMap((entry) => repaired(entry, shape.entry, name) ?? [])] : []
  if (isMap(value)) return shape.types.includes('object') ? [withSoundFields(value, shape)] : []
  if (value === null) return []
  const document = documentIn(String(value))
  return [String(value), toNumeric(value) ?? value, ...(document === undefined ? [] : [document])]
}

/** Mends each field of a map, and adds those that are required. The `skipped` are the caller's to set. */
export function withSoundFields(map: ValueMap, shape: Shape, skipped: string[] = []): ValueMap {
  const lacking = [...shape.fields.keys()].filter((name) => shape.requires(name) && !Object.hasOwn(map, name))
  const all = [...entriesOf(map), ...lacking.map((name) => [name, undefined] as const)]
  const entries = all.flatMap(([name, value]): [string, Value][] => {
    if (skipped.includes(name)) return [[name, null]]
    const field = shape.fields.get(name) ?? shape.others
    if (field?.isMarked('writeOnly')) return []
    const sound = field ? repaired(value, field, name) : shape.fields.size === 0 ? value : undefined
    return sound === undefined ? [] : [[name, sound]]
  })
  return mapOf(entries)
}

/** A copy with no `writeOnly` field at any depth, which examples often have. */
export function withoutSecrets(value: Value, shape: Shape): Value {
  if (Array.isArray(value)) return value.map((entry) => withoutSecrets(entry, shape.entry))
  if (!isMap(value)) return value
  const entries = entriesOf(value).flatMap(([name, member]): [string, Value][] => {
    const field = shape.fields.get(name)
    return field?.isMarked('writeOnly') ? [] : [[name, field ? withoutSecrets(member, field) : member]]
  })
  return mapOf(entries)
}
