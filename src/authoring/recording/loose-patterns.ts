import { OPERATORS } from '../../language/match/operators.js'
import { escapeRegex } from '../../value/regex.js'
import { entriesOf, isMap, isNumeric, isScalar, mapOf, type Value, type ValueMap } from '../../value/value.js'
import { literalPattern } from '../literal-pattern.js'
import { MASK } from '../secrets/masker.js'
import type { Secrets } from '../secrets/secrets.js'
import { isPickedAfresh } from '../sensitive-names.js'

export const ANY_VALUE = { $present: true }
const MOST_GAPS = 8
const LONGEST_REGEX = 16_384

/** A pattern for a text that takes anything where its masked form has a mask. */
export function aroundMasks(text: string, masked: string): ValueMap {
  const pieces = masked.split(MASK)
  const fits = pieces.length > 1 && pieces.length <= MOST_GAPS + 1 && holdsInOrder(text, pieces)
  // Masking may have respelled an encoded part. What comes before and after that part is still good.
  const kept = fits ? pieces : sharedEnds(text, masked)
  const source = kept.map(escapeRegex).join('.*')
  return source === '.*' || source.length > LONGEST_REGEX
    ? ANY_VALUE
    : { $regex: `${text.includes('\n') ? '(?s)' : ''}^${source}$` }
}

function holdsInOrder(text: string, pieces: string[]): boolean {
  let at = 0
  for (const piece of pieces) {
    at = text.indexOf(piece, at)
    if (at === -1) return false
    at += piece.length
  }
  return text.startsWith(pieces[0] ?? '') && text.endsWith(pieces.at(-1) ?? '')
}

function sharedEnds(text: string, masked: string): string[] {
  const shortest = Math.min(text.length, masked.length)
  let [start, end] = [0, 0]
  while (start < shortest && text[start] === masked[start]) start++
  while (start + end < shortest && text.at(-1 - end) === masked.at(-1 - end)) end++
  // In base64, the last character before a credential has bits of it, and those after it depend on its length.
  return [text.slice(0, start).replace(/[\w+/-]$/, ''), text.slice(text.length - end).replace(/^[\w+/-]*=*/, '')]
}

export function textPattern(text: string, secrets: Secrets): Value {
  const masked = secrets.maskText(text)
  return masked === text ? text : aroundMasks(text, masked)
}

interface Place {
  secrets: Secrets
  time: number
  kind: 'parameters' | 'json'
  /** Top-level keys that may have any value. */
  free?: string[]
}

/** A pattern for this data and no other, except for credentials and what a client picks afresh each time. */
export function exactly(data: Value, { secrets, time, kind, free = [] }: Place): Value {
  const scalarPattern = (text: string, name: string): Value | undefined => {
    const isSecret = kind === 'json' ? secrets.isSecret(name, text) : secrets.isSecretParameter(name, text)
    if (isSecret || isPickedAfresh(name, text, time)) return ANY_VALUE
    const pattern = textPattern(text, secrets)
    return pattern === text ? undefined : pattern
  }
  /** Undefined where nothing inside may vary, so that `$exact` will do. */
  const loosened = (value: Value, name: string): Value | undefined => {
    if (isScalar(value))
      return typeof value === 'string' || isNumeric(value) ? scalarPattern(String(value), name) : undefined
    const members = isMap(value) ? entriesOf(value) : value.map((item): [string, Value] => [name, item])
    // A key that is a credential goes unnamed, and still counts towards the length.
    const named = members.filter(([key]) => !isMap(value) || secrets.maskText(key) === key)
    const patterns = named.map(([key, item]) =>
      value === data && free.includes(key) ? ANY_VALUE : loosened(item, key),
    )
    if (named.length === members.length && patterns.every((pattern) => pattern === undefined)) return undefined
    const filled = named.map(([key, item], index): [string, Value] => [
      key,
      patterns[index] ?? (isScalar(item) ? literalPattern(item, key) : { $exact: item }),
    ])
    if (!isMap(value)) return [...filled.map(([, pattern]) => pattern), { $present: false }]
    return mapOf([...filled.filter(([key]) => !OPERATORS.has(key)), ['$length', members.length]])
  }
  return loosened(data, '') ?? { $exact: data }
}
