import type { Mismatch, NearMiss } from '../../api/index.js'
import { detached } from '../../value/detached.js'
import { clip, printable, quoted } from '../../value/printable.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { isScalar, typeName, type Value } from '../../value/value.js'

export const MISSING = 'missing'
const LONGEST_ACTUAL = 400

export function mismatch(field: string, expected: Value, actual: Value | undefined, hint?: string): Mismatch {
  if (actual === undefined) return { field, expected, actual: null, hint: hint ?? MISSING }
  return { field, expected, actual: shortened(actual), hint: hint ?? subtleDifference(expected, actual) }
}

function shortened(actual: Value): Value {
  const text = typeof actual === 'string' ? actual : stringifyJson(actual)
  return text.length > LONGEST_ACTUAL ? detached(clip(text, LONGEST_ACTUAL)) : actual
}

function subtleDifference(expected: Value, actual: Value): string | undefined {
  if (!isScalar(expected) || !isScalar(actual)) return undefined
  const [wanted, got] = [String(expected), String(actual)]
  if (wanted === got) return `the type differs: ${typeName(actual)} instead of ${typeName(expected)}`
  if (Math.abs(wanted.length - got.length) > LONGEST_ACTUAL) return undefined
  if (wanted.toLowerCase() === got.toLowerCase()) return 'only the letter case differs'
  if (wanted.replace(/[\s\p{Cf}]/gu, '') === got.replace(/[\s\p{Cf}]/gu, '')) return 'only whitespace differs'
  return wanted.normalize() === got.normalize() ? 'only the Unicode normal form differs' : undefined
}

export function formatMismatch({ field, expected, actual, hint }: Mismatch): string {
  if (field === 'force') return printable(`it is forced off (${actual}); "mockctl force clear" ends that`)
  if (field.startsWith('responses.')) return printable(`${field}: needs ${expected}, but ${hint}`)
  const start = `${printable(field)}: expected ${quoted(expected)}`
  if (actual === null && hint?.startsWith(MISSING)) return `${start}, but it is ${printable(hint)}`
  return `${start}, got ${quoted(actual)}${hint ? ` (${printable(hint)})` : ''}`
}

export function formatNearMisses(found: readonly NearMiss[], indent = ''): string {
  const lines = found.flatMap(({ id, mismatches }) => [
    printable(id),
    ...mismatches.map((item) => `  ${formatMismatch(item)}`),
  ])
  return lines.map((line) => `${indent}${line}\n`).join('')
}
