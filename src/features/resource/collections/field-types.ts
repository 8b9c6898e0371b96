import type { ResponseTools } from '../../../engine/respond/response-tools.js'
import type { Context } from '../../../language/context.js'
import { looselyEqual } from '../../../value/compare.js'
import { didYouMean } from '../../../value/nearest.js'
import { toNumeric } from '../../../value/number.js'
import { documentIn } from '../../../value/parse-json.js'
import { quoted } from '../../../value/printable.js'
import {
  child,
  entriesOf,
  isMap,
  isScalar,
  mapOf,
  mapValues,
  type Path,
  type Value,
  type ValueMap,
  withoutKeys,
} from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { settled } from './settled.js'

/** What a collection's `fields` says of one value. */
export interface FieldType {
  /** The sent value as this type, or undefined if it cannot be read as one. */
  read(sent: Value): Value | undefined
  /** Gives the maps within a value what they lack of their `$defaults`. Absent where there are none. */
  complete?(value: Value, context: Context): Value
  /** For a map: whether it takes a field of this name. */
  has?(name: string): boolean
}

const OTHER_FIELDS = '*'
const DEFAULTS = '$defaults'
const CHOICES = '$oneOf'

const SIMPLE_TYPES: Record<string, FieldType['read']> = {
  string: (sent) => (isScalar(sent) && sent !== null ? String(sent) : undefined),
  number: toNumeric,
  integer: (sent) => (Number.isInteger(Number(toNumeric(sent))) ? toNumeric(sent) : undefined),
  boolean: (sent) =>
    isScalar(sent) && /^(true|false|on|off|1|0)$/i.test(String(sent)) ? /^(t|on|1)/i.test(String(sent)) : undefined,
  map: (sent) => [unpacked(sent)].find(isMap),
  any: (sent) => sent,
}

export function compileFieldType(written: Value, at: Path, tools: ResponseTools): FieldType {
  if (Array.isArray(written) && written.length === 1)
    return listOf(compileFieldType(written[0] ?? null, [...at, 0], tools))
  const choices = child(written, CHOICES)
  if (Array.isArray(choices)) return { read: (sent) => choices.find((choice) => looselyEqual(choice, sent)) }
  if (isMap(written)) return mapType(written, at, tools)
  const names = Object.keys(SIMPLE_TYPES)
  const read = names.includes(String(written)) && isScalar(written) ? SIMPLE_TYPES[String(written)] : undefined
  if (read) return { read }
  const remedy =
    didYouMean(String(written), names) || `; use ${names.join(', ')}, a map of fields, or [TYPE] for a list`
  tools.report({ at, message: `${quoted(written)} is no type${remedy}` })
  return { read: (sent) => sent }
}

/** A form may hold a map or a list as JSON text. */
function unpacked(sent: Value): Value {
  return (typeof sent === 'string' && documentIn(sent)) || sent
}

function listOf({ read, complete }: FieldType): FieldType {
  return {
    read(given) {
      const sent = unpacked(given)
      // A form has no other way to send a list of one entry, or of none.
      const entries = Array.isArray(sent) ? sent : sent === '' ? [] : [sent]
      const kept = entries.map((entry) => read(entry)).filter((entry) => entry !== undefined)
      return kept.length > 0 || entries.length === 0 ? kept : undefined
    },
    complete:
      complete && ((value, context) => (Array.isArray(value) ? value.map((one) => complete(one, context)) : value)),
  }
}

function mapType(written: ValueMap, at: Path, tools: ResponseTools): FieldType {
  const fields = entriesOf(withoutKeys(written, [DEFAULTS])).map(([key, type]) => ({
    name: key.replace(/\?$/, ''),
    isNullable: key.endsWith('?'),
    type: compileFieldType(type, [...at, key], tools),
  }))
  const byName = new Map(fields.map((field) => [field.name, field]))
  const byWords = new Map(fields.map((field) => [wordsOf(field.name) || field.name, field]))
  const defaults = written[DEFAULTS] === undefined ? undefined : tools.value(written[DEFAULTS], [...at, DEFAULTS])

  function readField(sent: ValueMap, name: string, value: Value): [string, Value][] {
    const twin = byWords.get(wordsOf(name))
    const own = byName.get(name) ?? (twin && child(sent, twin.name) === undefined ? twin : undefined)
    const field = own ?? byName.get(OTHER_FIELDS)
    const read = field?.type.read(value)
    // An empty form field stands for null, where it cannot be text.
    const kept = read === undefined && field?.isNullable && (value === null || value === '') ? null : read
    return kept === undefined ? [] : [[own?.name ?? name, kept]]
  }

  function complete(value: Value, context: Context): Value {
    if (!isMap(value)) return value
    const given = settled(defaults?.(context) ?? null)
    const lacking = entriesOf(isMap(given) ? given : {}).filter(([name]) => child(value, name) === undefined)
    const inner = mapValues(value, (member, name) => {
      const { type } = byName.get(name) ?? byName.get(OTHER_FIELDS) ?? {}
      return type?.complete ? type.complete(member, context) : member
    })
    return mapOf([...entriesOf(inner), ...lacking])
  }

  return {
    read(given) {
      const sent = unpacked(given)
      return isMap(sent) ? mapOf(entriesOf(sent).flatMap(([name, value]) => readField(sent, name, value))) : undefined
    },
    has: (name) => byName.has(name) || byName.has(OTHER_FIELDS),
    complete: defaults || fields.some(({ type }) => type.complete) ? complete : undefined,
  }
}
