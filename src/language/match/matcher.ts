import type { Mismatch } from '../../api/index.js'
import type { Value } from '../../value/value.js'
import type { Test } from './scalar-equality.js'

/** One definition gives both the fast answer and the reasons: `explain` is empty exactly when `test` passes. */
export interface Matcher {
  test: Test
  explain(actual: Value | undefined, field: string): Mismatch[]
  constraints: number
}
