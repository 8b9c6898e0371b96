import * as z from 'zod'
import type { ChangedState } from '../../api/index.js'
import { knownState, stateWarnings } from '../../engine/inspect/known-state.js'
import { validate } from '../../language/pair/validate.js'
import { changeState, type StateChanges } from '../../store/change-state.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { scalar } from '../../value/schema.js'
import type { ControlCall, Handlers } from './handler.js'
import { refuse } from './input.js'
import { OK } from './replies.js'

export function setState(
  call: ControlCall,
  changes: StateChanges,
  more: Partial<ChangedState> = {},
): Promise<ChangedState> {
  if (Object.hasOwn(changes, '')) throw new HttpError(400, 'a state key cannot be empty')
  return call.transact((data, view) => {
    changeState(data.state, changes)
    return { ok: true, state: Object.fromEntries(data.state), warnings: stateWarnings(view, changes), ...more }
  })
}

function presetsOf({ project }: ControlCall): Record<string, StateChanges> {
  return (project.snapshot.parts.settings.presets ?? {}) as Record<string, StateChanges>
}

export const stateHandlers = {
  'GET /presets': (call) => presetsOf(call),
  'POST /presets/:name'(call) {
    const [presets, name] = [presetsOf(call), call.input.name]
    const changes = Object.hasOwn(presets, name) ? presets[name] : undefined
    if (changes) return setState(call, changes, { changes })
    const known = Object.keys(presets)
    const remedy = known.length > 0 ? `; there are ${known.join(', ')}` : '; they go under "presets" in mockctl.yaml'
    throw new HttpError(404, `there is no preset "${name}"${didYouMean(name, known) || remedy}`)
  },
  'GET /state': (call) => call.transact((data) => Object.fromEntries(data.state)),
  'GET /state/known': (call) => call.transact((_, view) => knownState(view)),
  'PUT /state'(call) {
    // A list comes as JSON; in a query, a repeated key is more likely a slip.
    refuse(validate(z.record(z.string(), scalar), call.request.query))
    return setState(call, call.input)
  },
  'DELETE /state': (call) => call.transact((data) => data.state.clear()).then(() => OK),
} satisfies Partial<Handlers>
