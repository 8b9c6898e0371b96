import { deadPairs } from '../../engine/inspect/dead-pairs.js'
import { isError, type Problem } from '../../source/problem.js'
import { json, ok } from './replies.js'
import { type ControlCall, route } from './route.js'

export interface Health {
  /** False while a file has an error or the store is out of service. */
  ok: boolean
  /** Rises with each reload. */
  snapshot: number
  pairs: number
  problems: Problem[]
  /** What loads, but is most likely not meant. */
  warnings: Problem[]
  /** History and bucket entries that the limits have pushed out. */
  dropped: number
  /** Why the store is out of service. */
  store_problem?: string
}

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

export const lifecycleRoutes = [
  route({
    method: 'get',
    path: '/health',
    summary: 'Whether all files load, and their problems',
    returns: 'Health',
    handle: async (call) => json(await health(call)),
  }),
  route({
    method: 'post',
    path: '/reset',
    summary: 'Puts this sandbox back to how the server started',
    returns: 'Ok',
    handle: ({ store, sandbox }) => store.reset(sandbox).then(() => ok()),
  }),
  route({
    method: 'post',
    path: '/reload',
    summary: 'Answers once the files on disk are served',
    returns: 'Health',
    async handle(call) {
      call.project.rescan()
      return json({ ...(await health(call)), ok: true })
    },
  }),
]
