import * as z from 'zod'
import { strict } from '../value/schema.js'
import { Bucket } from './history.js'
import { AnyDocument, Names, Ok, type Operations, Stored } from './operation.js'
import { ChangedState } from './state.js'

/** The routes of Holoserve's earlier versions. */
export const holoserveOperations = {
  'GET /situation': { summary: 'The state key "situation", as text', answer: 'text/plain' },
  'PUT /situation': {
    summary: 'Sets the situation',
    input: strict({ name: z.string() }),
    body: 'fields',
    answer: ChangedState,
  },
  'PUT /situation/:name': { summary: 'Sets the situation', answer: ChangedState },
  'GET /bucket/requests': { summary: 'The bucket', answer: Bucket },
  'GET /layout.:format': { summary: 'All pairs as one list', answer: AnyDocument },
  'POST /layout.:format': { summary: 'Replaces all pairs with a list of them', body: 'document', answer: Stored },
  'DELETE /layout': { summary: 'Removes or hides all pairs', answer: Ok },
  'POST /layouts': { summary: 'Replaces the named layouts', body: 'document', answer: Stored },
  'DELETE /layouts': { summary: 'Removes the named layouts', answer: Ok },
  'GET /layouts/ids': { summary: 'The names of the layouts', answer: Names },
  'GET /layouts/current': { summary: 'The name of the current layout, as text', answer: 'text/plain' },
  'PUT /layouts/:id/current': { summary: 'Makes a layout the current one', answer: Ok },
} satisfies Operations
