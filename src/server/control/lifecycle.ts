import type { Health } from '../../api/index.js'
import { deadPairs } from '../../engine/inspect/dead-pairs.js'
import { fixedReply } from '../../engine/respond/fixed-reply.js'
import { isError } from '../../source/problem.js'
import { exposition } from '../metrics/exposition.js'
import type { ControlCall, Handlers } from './handler.js'

async function health(call: ControlCall): Promise<Health> {
  const { dropped, problem } = await call.store.health()
  const { snapshot } = call.project
  const view = problem === undefined ? await call.transact((_, own) => own) : snapshot
  const problems = view.problems.filter(isError)
  return {
    ok: problems.length === 0 && problem === undefined,
    snapshot: snapshot.version,
    pairs: view.pairs.size,
    problems,
    warnings: [...view.problems.filter((problem) => !isError(problem)), ...(await deadPairs(snapshot))],
    dropped,
    store_problem: problem,
  }
}

export const lifecycleHandlers = {
  'GET /health': health,
  'GET /metrics'({ tally }) {
    const { type, text } = exposition(tally)
    return fixedReply({ status: 200, headers: { 'Content-Type': type } }, text)
  },
  async 'POST /reload'(call) {
    call.project.rescan()
    return { ...(await health(call)), ok: true }
  },
} satisfies Partial<Handlers>
