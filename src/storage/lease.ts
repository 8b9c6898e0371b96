import { setTimeout as sleep } from 'node:timers/promises'
import type { ResponseServices } from '../engine/respond/responder.js'
import { newId } from './new-id.js'

/** Its holder counts `beat` up while it lives. No time is written down, so replicas' clocks need not agree. */
type Lease = { holder: string; beat: number; isWanted: boolean }

export interface LeaseRequest {
  name: string
  /** After so many milliseconds of waiting, the holder is asked to stop. */
  patience: number
  /** Called when another replica wants the lease, or has taken it. */
  onWanted(): void
}

const BEAT_MS = 500
const POLL_MS = 100
const DEAD_AFTER_MS = 5000

/** Waits until no other replica has the lease of this name, and gives the function that releases it. */
export async function takeLease(services: ResponseServices, request: LeaseRequest): Promise<() => Promise<void>> {
  const key = `upload-lease ${request.name}`
  const holder = newId()
  await acquire(services, key, holder, request.patience)
  const renew = async (): Promise<void> => {
    const isWanted = await services.transact(({ settings }) => {
      // A reset clears the lease, and its holder then puts it back.
      const lease = (settings.get(key) as Lease | undefined) ?? { holder, beat: 0, isWanted: false }
      if (lease.holder === holder) settings.set(key, { ...lease, beat: lease.beat + 1 })
      return lease.isWanted || lease.holder !== holder
    })
    if (isWanted) request.onWanted()
  }
  const heart = setInterval(() => renew().catch(request.onWanted), BEAT_MS)
  return async () => {
    clearInterval(heart)
    try {
      await services.transact(({ settings }) => {
        if ((settings.get(key) as Lease | undefined)?.holder === holder) settings.delete(key)
      })
    } catch {
      // The work is done, and a lease without beats runs out by itself.
    }
  }
}

async function acquire(services: ResponseServices, key: string, holder: string, patience: number): Promise<void> {
  const began = performance.now()
  let seen = { pulse: '', at: began }
  for (;;) {
    const now = performance.now()
    const dead = now - seen.at > DEAD_AFTER_MS ? seen.pulse : undefined
    const pulse = await services.transact(({ settings }) => {
      const lease = settings.get(key) as Lease | undefined
      const current = lease && `${lease.holder} ${lease.beat}`
      if (!lease || current === dead) return void settings.set(key, { holder, beat: 0, isWanted: false })
      if (now - began > patience && !lease.isWanted) settings.set(key, { ...lease, isWanted: true })
      return current
    })
    if (pulse === undefined) return
    if (pulse !== seen.pulse) seen = { pulse, at: performance.now() }
    await sleep(POLL_MS, undefined, { signal: services.signal })
  }
}
