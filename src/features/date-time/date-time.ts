import { z } from 'zod'
import { matchClock } from '../../language/match/match-clock.js'
import type { Operator } from '../../language/match/operators.js'
import { onScalar } from '../../language/match/scalar-equality.js'
import { dayjs } from '../../language/template/time/dayjs.js'
import { readDate } from '../../language/template/time/read-date.js'
import { applyShift, parseShift } from '../../language/template/time/shift.js'
import { UTC } from '../../language/template/time/zone.js'
import { orNothing } from '../../system/errors.js'
import { strict } from '../../value/schema.js'

const bound = (description: string) => z.string().optional().describe(description)

const schema = strict({
  after: bound('Later than this: an ISO 8601 date, "now", or the likes of "now -3d".'),
  from: bound('This time, or later.'),
  is: bound('This time.'),
  until: bound('This time, or earlier.'),
  before: bound('Earlier than this.'),
  by: z
    .enum(['second', 'minute', 'hour', 'day', 'month', 'year'])
    .optional()
    .describe('What is smaller does not count.'),
  parse: z.string().optional().describe('The format of the value, unless it is ISO 8601 or an HTTP date.'),
}).describe('A date or a time, compared as an instant.')

const TESTS = {
  after: (difference: number) => difference > 0,
  from: (difference: number) => difference >= 0,
  is: (difference: number) => difference === 0,
  until: (difference: number) => difference <= 0,
  before: (difference: number) => difference < 0,
}

export const dateTimeOperator: Operator = {
  schema,
  compile(argument, { mode }) {
    const { data, error } = schema.safeParse(argument)
    if (!data) {
      const place = error.issues[0]?.path.join('.')
      throw new Error(place ? `has an invalid "${place}"` : `takes a map of ${Object.keys(schema.shape).join(', ')}`)
    }
    const { by, parse } = data
    const rounded = (time: number): number => (by ? dayjs().utc(time).startOf(by).valueOf() : time)
    const limits = Object.entries(TESTS).flatMap(([key, holds]) => {
      const written = data[key as keyof typeof TESTS]
      return written === undefined ? [] : [{ holds, time: compileBound(written) }]
    })
    return onScalar(mode, (actual) => {
      const time = timeIn(String(actual), parse)
      return time !== undefined && limits.every((limit) => limit.holds(rounded(time) - rounded(limit.time())))
    })
  },
}

function compileBound(written: string): () => number {
  if (!/^now\b/i.test(written)) {
    const time = timeIn(written, undefined)
    if (time === undefined) throw new Error(`takes an ISO 8601 date or "now", not "${written}"`)
    return () => time
  }
  const shift = parseShift(written.slice('now'.length).trim() || '0')
  return () => applyShift(matchClock.now(), shift, UTC)
}

function timeIn(text: string, format: string | undefined): number | undefined {
  // A bare number is a time only where the format says in which unit.
  if (!format && !Number.isNaN(Number(text))) return undefined
  return orNothing(() => readDate(text, format, UTC))
}
