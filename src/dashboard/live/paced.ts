const LEAST_REST_MS = 100
const LONGEST_REST_MS = 5000
const REST_PER_WORK = 10

/**
 * Runs a job now or, if it is busy, once more afterwards. It rests ten times as long as it ran,
 * so that a costly read takes little of the server's time however often it is asked for.
 */
export function paced(job: () => Promise<void>): () => void {
  let isBusy = false
  let isWanted = false
  const run = (): void => {
    isWanted = isBusy
    if (isBusy) return
    isBusy = true
    const started = performance.now()
    void job().finally(() => {
      const rest = Math.min(LEAST_REST_MS + (performance.now() - started) * REST_PER_WORK, LONGEST_REST_MS)
      setTimeout(() => {
        isBusy = false
        if (isWanted) run()
      }, rest)
    })
  }
  return run
}
