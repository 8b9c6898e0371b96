import type { SandboxData } from './sandbox-data.js'

const START_KEY = 'started at'
const RUN_KEY = 'run'

/** Settings that belong to this run of a sandbox, and so are not saved. */
export const RUN_KEYS = [START_KEY, RUN_KEY]

export function markStart({ settings }: SandboxData): void {
  settings.set(START_KEY, Date.now())
  settings.set(RUN_KEY, Math.random())
}

/** Another number after each reset or load, and for a sandbox that has ended and begun again. */
export function runOf({ settings }: SandboxData): number {
  return (settings.get(RUN_KEY) as number | undefined) ?? 0
}

/** When a sandbox began or was last reset, by the real clock. 0 if that is not known. */
export function startOf({ settings }: SandboxData): number {
  return Number(settings.get(START_KEY) ?? 0)
}
