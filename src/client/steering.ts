import type { Clock } from '../server/control/clock.js'
import type { Force } from '../store/force.js'
import { toJson } from '../value/to-json.js'
import type { ControlRequest } from './transport.js'

export type Ask = <Answer>(call: ControlRequest) => Promise<Answer>

export interface ForceOptions extends Omit<Force, 'pair' | 'json' | 'delay'> {
  json?: unknown
  /** Milliseconds, or text such as "800ms". It is added to the response's own delay. */
  delay?: number | string
}

export interface ForceControls {
  /**
   * Forces the answer of a pair, or of all that a pattern such as `pay/*` covers. Text names a response.
   *
   * @example
   * await mock.force('users/show', 'missing')
   * await mock.force('pay/*', { status: 503, times: 2 })
   */
  (pair: string, answer: string | ForceOptions): Promise<void>
  list(): Promise<Force[]>
  /** Ends the force that was given for this id or pattern, or all. */
  clear(pair?: string): Promise<void>
}

export interface ClockControls {
  get(): Promise<Clock>
  /** Stops the clock at this time. */
  set(time: string | number | Date): Promise<Clock>
  /** Takes milliseconds, or text such as "2h". */
  advance(by: number | string): Promise<Clock>
  reset(): Promise<Clock>
}

export function forceControls(ask: Ask): ForceControls {
  const force = async (pair: string, answer: string | ForceOptions): Promise<void> => {
    const options = typeof answer === 'string' ? { response: answer } : answer
    await ask({ method: 'POST', path: '/force', json: toJson({ ...options, pair }) })
  }
  return Object.assign(force, {
    list: () => ask<Force[]>({ method: 'GET', path: '/force' }),
    clear: async (pair?: string) => void (await ask({ method: 'DELETE', path: '/force', query: { pair } })),
  })
}

export function clockControls(ask: Ask): ClockControls {
  return {
    get: () => ask({ method: 'GET', path: '/clock' }),
    set: (time) => ask({ method: 'PUT', path: '/clock', json: toJson({ set: time }) }),
    advance: (by) => ask({ method: 'PUT', path: '/clock', json: toJson({ advance: by }) }),
    reset: () => ask({ method: 'DELETE', path: '/clock' }),
  }
}
