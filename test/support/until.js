import { setTimeout } from 'node:timers/promises'

/** Waits until the check gives something truthy, and gives that. */
export async function until(check, what = String(check), timeout = 20_000) {
  const deadline = Date.now() + timeout
  while (Date.now() < deadline) {
    const result = await check()
    if (result) return result
    await setTimeout(10)
  }
  throw new Error(`gave up waiting for: ${what}`)
}
