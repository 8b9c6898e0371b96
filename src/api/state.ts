import * as z from 'zod'
import { anyMap, anyValue, scalar, strict } from '../value/schema.js'
import { Ok, type Operations, ok, texts } from './operation.js'

export const StateValues = z.record(z.string(), anyValue)
export const Presets = z.record(z.string(), anyMap)
export type Presets = z.infer<typeof Presets>

export const ChangedState = strict({
  ok,
  state: anyMap,
  warnings: texts,
  changes: anyMap.optional().describe('What the preset holds.'),
})
export type ChangedState = z.infer<typeof ChangedState>

export const KnownKey = strict({
  key: z.string().describe('`*` stands for what a template fills in, as in `cart.*.status`.'),
  values: z.array(scalar),
  open: z.boolean().describe('Whether other values have a meaning too.'),
  pairs: texts,
}).describe('A state key that pairs read or write.')
export type KnownKey = z.infer<typeof KnownKey>

export const KnownState = z.array(KnownKey)

export const stateOperations = {
  'GET /presets': { summary: "The config file's named sets of state", answer: Presets },
  'POST /presets/:name': { summary: 'Merges a preset into the state', answer: ChangedState },
  'GET /state': { summary: 'The state', answer: StateValues },
  'GET /state/known': { summary: 'The keys and values that the pairs mention', answer: KnownState },
  'PUT /state': {
    summary: 'Merges query, form or JSON values into the state; null unsets',
    input: anyMap,
    body: 'fields',
    answer: ChangedState,
  },
  'DELETE /state': { summary: 'Empties the state', answer: Ok },
} satisfies Operations
