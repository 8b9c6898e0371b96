import type { FAULTS } from '../api/names.js'
import type { Value } from '../value/value.js'

/** What to do in the place of a pair's usual answer. */
export interface Force {
  /** A pair's id, in which `*` stands for any text. */
  pair: string
  /** Gives the response of this name, whatever the state. */
  response?: string
  status?: number
  /** Added to the answer. */
  headers?: Record<string, string>
  json?: Value
  body?: string
  /** Milliseconds, added to the response's own delay. */
  delay?: number
  fault?: (typeof FAULTS)[number]
  /** As if the pair were not there. */
  off?: boolean
  /** The share of calls that it applies to, from 0 to 1. */
  chance?: number
  /** How many more calls it applies to. */
  times?: number
}

export interface StoredForce extends Force {
  /** Higher is newer. */
  position: number
}
