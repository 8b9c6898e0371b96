import { deadPairs } from '../../engine/inspect/dead-pairs.js'
import type { Project } from '../../engine/snapshot/project.js'
import type { Log } from './log.js'

/** The first answers after a start or a save need not wait for this. */
const DELAY_MS = 150

/** Logs each pair that can never answer, when it becomes so. Gives the function that ends this. */
export function logDeadPairs(project: Project, log: Log): () => void {
  let known = new Set<string>()
  let isStopped = false
  const timer = setTimeout(async () => {
    const { snapshot } = project
    const problems = await deadPairs(snapshot)
    if (isStopped || snapshot !== project.snapshot) return
    log.problems(problems.filter(({ message }) => !known.has(message)))
    known = new Set(problems.map(({ message }) => message))
  }, DELAY_MS).unref()
  const unsubscribe = project.onReload(() => timer.refresh())
  return () => {
    isStopped = true
    clearTimeout(timer)
    unsubscribe()
  }
}
