import type { Value } from '../value/value.js'
import type { Operation } from './operation.js'

/** An error in the API's own shape. */
export interface ErrorAnswer {
  status: number
  /** Set where it is not plain JSON. */
  type: string | undefined
  /** Undefined where the description gives this error no body. `spell` is applied to all that the description says. */
  json(message: string, spell?: (text: Value) => Value): Value | undefined
}

export interface ErrorSource {
  /** With the first of these statuses that the operation documents. If it documents none, as the rest of the API does. */
  of(operation: Operation, statuses: [number, ...number[]]): ErrorAnswer
}
