import { compareNumbers, toNumeric } from './number.js'
import { child, isMap, isNumeric, isScalar, type Scalar } from './value.js'

export function sameScalar(left: Scalar, right: Scalar): boolean {
  return left === right || (isNumeric(left) && isNumeric(right) && compareNumbers(left, right) === 0)
}

export function deepEqual(left: unknown, right: unknown, same = sameScalar): boolean {
  if (isScalar(left) && isScalar(right)) return same(left, right)
  if (left === right) return true
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => deepEqual(item, right[index], same))
  }
  if (!isMap(left) || !isMap(right)) return left === right
  const keys = Object.keys(left)
  return keys.length === Object.keys(right).length && keys.every((key) => deepEqual(left[key], child(right, key), same))
}

/** Equality in conditions and helpers, where state is often text: 3 equals "3", and absent equals null. */
export function looselyEqual(left: unknown, right: unknown): boolean {
  return left === right || deepEqual(left ?? null, right ?? null, sameScalarOrText)
}

function sameScalarOrText(left: Scalar, right: Scalar): boolean {
  if (left === null || right === null) return left === right
  if (isNumeric(left) || isNumeric(right)) return order(left, right) === 0
  return String(left) === String(right)
}

/** Orders numbers (also as text) by value and other text by code unit. NaN where the two have no order. */
export function order(left: unknown, right: unknown): number {
  const a = toNumeric(left)
  const b = toNumeric(right)
  if (a !== undefined && b !== undefined) return compareNumbers(a, b)
  if (typeof left !== 'string' || typeof right !== 'string') return Number.NaN
  return compareText(left, right)
}

export function compareText(left: string, right: string): number {
  if (left === right) return 0
  return left < right ? -1 : 1
}
