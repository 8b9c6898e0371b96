import { setImmediate } from 'node:timers/promises'

export const ENDING_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']

/** Lets work tidy up before a signal ends the process. One that comes after the last `isStopped` is too late. */
export async function holdingSignals<Result>(
  work: (isStopped: () => Promise<boolean>) => Promise<Result>,
): Promise<Result> {
  let received: NodeJS.Signals | undefined
  const hold = (signal: NodeJS.Signals): void => {
    received ??= signal
  }
  for (const signal of ENDING_SIGNALS) process.on(signal, hold)
  try {
    return await work(async () => {
      // Node reads signals between two turns, and the first wait may end within this one.
      await setImmediate()
      await setImmediate()
      return received !== undefined
    })
  } finally {
    for (const signal of ENDING_SIGNALS) process.off(signal, hold)
    if (received) process.kill(process.pid, received)
  }
}
