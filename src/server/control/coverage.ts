import { section } from '../../value/schema.js'
import { coverageOf, inBrief, inDetail } from '../coverage/coverage.js'
import { isYes, yesOrNo } from './input.js'
import { json, ok } from './replies.js'
import { route } from './route.js'

export const coverageRoutes = [
  route({
    method: 'get',
    path: '/coverage',
    summary: 'The responses that no sandbox has been given',
    input: section({ details: yesOrNo.describe('Adds the file, the condition and the state that would select each') }),
    returns: 'Coverage',
    async handle({ store, transact, input }) {
      const served = await store.served()
      return transact((data, view) =>
        json(coverageOf({ view, data, served }, isYes(input.details) ? inDetail : inBrief)),
      )
    },
  }),
  route({
    method: 'delete',
    path: '/coverage',
    summary: 'Starts coverage afresh, for all sandboxes',
    returns: 'Ok',
    handle: ({ store }) => store.forgetServed().then(() => ok()),
  }),
]
