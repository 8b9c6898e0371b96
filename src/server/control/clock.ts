import * as z from 'zod'
import { advanceClock, isClockStopped, setClock, timeIn } from '../../engine/clock.js'
import type { Reply } from '../../engine/respond/responder.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { section } from '../../value/schema.js'
import { timeOf } from '../../value/time.js'
import { DURATION_FORMS, parseDuration } from '../../value/units.js'
import { refuseAny } from './input.js'
import { json } from './replies.js'
import { type ControlCall, route } from './route.js'

export interface Clock {
  now: string
  /** False once it has been set, and under --now. */
  running: boolean
  /** How far it is ahead of the real time. */
  offset_ms: number
}

/** The year 9999, beyond which dates no longer have their usual form. */
const LATEST = 253_402_300_799_999

function reading(data: SandboxData, { settings }: ControlCall): Reply {
  const real = Date.now()
  const isReal = settings.now === Date.now
  const now = timeIn(data, isReal ? () => real : settings.now)
  const clock: Clock = {
    now: new Date(now).toISOString(),
    running: isReal && !isClockStopped(data),
    offset_ms: now - real,
  }
  return json(clock)
}

export const clockRoutes = [
  route({
    method: 'get',
    path: '/clock',
    summary: "The sandbox's time",
    returns: 'Clock',
    handle: (call) => call.transact((data) => reading(data, call)),
  }),
  route({
    method: 'put',
    path: '/clock',
    summary: "Moves the sandbox's clock",
    input: section({
      set: z.union([z.string(), z.number()]).describe('Stops it at this time'),
      advance: z.union([z.string(), z.number()]).describe('Moves it on by this duration, or back by a negative one'),
    }),
    body: 'fields',
    returns: 'Clock',
    handle: (call) =>
      call.transact((data) => {
        const { set, advance } = call.input
        const from = set === undefined ? timeIn(data, call.settings.now) : timeOf(set)
        const step = parseDuration(advance ?? 0)
        refuseAny({
          'give "set" or "advance"': (set ?? advance) === undefined,
          'the time should be one such as 2030-01-31 or 2030-01-31T12:00:00Z': Number.isNaN(from),
          [`the step should be ${DURATION_FORMS}; "m" is minutes`]: step === undefined || /\dM$/.test(String(advance)),
          'the clock goes from the year 1970 to 9999': from + (step ?? 0) < 0 || from + (step ?? 0) > LATEST,
        })
        if (set !== undefined) setClock(data, from)
        if (step) advanceClock(data, Math.round(step))
        return reading(data, call)
      }),
  }),
  route({
    method: 'delete',
    path: '/clock',
    summary: "Gives the sandbox the server's time again",
    returns: 'Clock',
    handle: (call) =>
      call.transact((data) => {
        data.clock.clear()
        return reading(data, call)
      }),
  }),
]
