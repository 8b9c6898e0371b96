import type { Clock } from '../../api/index.js'
import { advanceClock, isClockStopped, setClock, timeIn } from '../../engine/clock.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { timeOf } from '../../value/time.js'
import { DURATION_FORMS, parseDuration } from '../../value/units.js'
import type { ControlCall, Handlers } from './handler.js'
import { refuseAny } from './input.js'

/** The year 9999, beyond which dates no longer have their usual form. */
const LATEST = 253_402_300_799_999

function reading(data: SandboxData, { settings }: ControlCall): Clock {
  const real = Date.now()
  const isReal = settings.now === Date.now
  const now = timeIn(data, isReal ? () => real : settings.now)
  return {
    now: new Date(now).toISOString(),
    running: isReal && !isClockStopped(data),
    offset_ms: now - real,
  }
}

export const clockHandlers = {
  'GET /clock': (call) => call.transact((data) => reading(data, call)),
  'PUT /clock': (call) =>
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
  'DELETE /clock': (call) =>
    call.transact((data) => {
      data.clock.clear()
      return reading(data, call)
    }),
} satisfies Partial<Handlers>
