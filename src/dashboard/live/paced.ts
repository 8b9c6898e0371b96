const LEAST_REST_MS = 100
const LONGEST_REST_MS = 5000
const REST_PER_WORK = 10

/**
 * Runs a job now or, if it is busy, once more afterwards. While the calls keep coming it rests ten times
 * as long as it ran, so that a costly read takes little of the server's time.
 */
export function paced(job: () => Promise<void>): () => void {
  let isBusy = false
  let isWanted = false
  async function runWhileWanted(): Promise<void> {
    isBusy = true
    for (let restPerWork = 0; isWanted; restPerWork = REST_PER_WORK) {
      isWanted = false
      const started = performance.now()
      await job()
      const rest = Math.min(LEAST_REST_MS + (performance.now() - started) * restPerWork, LONGEST_REST_MS)
      await new Promise((resolve) => setTimeout(resolve, rest))
    }
    isBusy = false
  }
  return () => {
    isWanted = true
    if (!isBusy) void runWhileWanted()
  }
}
