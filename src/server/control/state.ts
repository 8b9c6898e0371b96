import * as z from 'zod'
import { knownState, stateWarnings } from '../../engine/inspect/known-state.js'
import type { Reply } from '../../engine/respond/responder.js'
import { validate } from '../../language/pair/validate.js'
import { changeState, type StateChanges } from '../../store/change-state.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { anyMap, scalar } from '../../value/schema.js'
import { refuse } from './input.js'
import { json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'

export function setState(call: ControlCall, changes: StateChanges, more: object = {}): Promise<Reply> {
  if (Object.hasOwn(changes, '')) throw new HttpError(400, 'a state key cannot be empty')
  return call.transact((data, view) => {
    changeState(data.state, changes)
    return ok({ state: Object.fromEntries(data.state), warnings: stateWarnings(view, changes), ...more })
  })
}

function presetsOf({ project }: ControlCall): Record<string, StateChanges> {
  return (project.snapshot.parts.settings.presets ?? {}) as Record<string, StateChanges>
}

export const stateRoutes = [
  route({
    method: 'get',
    path: '/presets',
    summary: "The config file's named sets of state",
    returns: 'Presets',
    handle: (call) => json(presetsOf(call)),
  }),
  route({
    method: 'post',
    path: '/presets/:name',
    summary: 'Merges a preset into the state',
    returns: 'StateChange',
    handle(call) {
      const [presets, name = ''] = [presetsOf(call), call.params.name]
      const changes = Object.hasOwn(presets, name) ? presets[name] : undefined
      if (changes) return setState(call, changes, { changes })
      const known = Object.keys(presets)
      const remedy = known.length > 0 ? `; there are ${known.join(', ')}` : '; they go under "presets" in mockctl.yaml'
      throw new HttpError(404, `there is no preset "${name}"${didYouMean(name, known) || remedy}`)
    },
  }),
  route({
    method: 'get',
    path: '/state',
    summary: 'The state',
    returns: 'State',
    handle: (call) => call.transact((data) => json(Object.fromEntries(data.state))),
  }),
  route({
    method: 'get',
    path: '/state/known',
    summary: 'The keys and values that the pairs mention',
    returns: 'KnownState',
    handle: (call) => call.transact((_, view) => json(knownState(view))),
  }),
  route({
    method: 'put',
    path: '/state',
    summary: 'Merges query, form or JSON values into the state; null unsets',
    input: anyMap,
    body: 'fields',
    returns: 'StateChange',
    handle(call) {
      // A list comes as JSON; in a query, a repeated key is more likely a slip.
      refuse(validate(z.record(z.string(), scalar), call.request.query))
      return setState(call, call.input)
    },
  }),
  route({
    method: 'delete',
    path: '/state',
    summary: 'Empties the state',
    returns: 'Ok',
    handle: (call) => call.transact((data) => data.state.clear()).then(() => ok()),
  }),
]
