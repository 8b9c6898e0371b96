import { setTimeout as sleep } from 'node:timers/promises'
import { runToEnd } from './processes.js'

/** A process's resident memory, in MB. */
export async function residentMemory(pid) {
  return Number(await runToEnd(['ps', '-o', 'rss=', '-p', String(pid)])) / 1024
}

/** The most resident memory seen, in MB, while `work` ran. */
export async function peakMemory(pid, work) {
  let working = true
  let peak = 0
  async function sample() {
    do {
      await sleep(50)
      peak = Math.max(peak, await residentMemory(pid))
    } while (working)
  }
  const done = work().finally(() => {
    working = false
  })
  await Promise.all([done, sample()])
  return peak
}
