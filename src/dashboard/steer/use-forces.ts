import type { Force } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'

const NONE: Force[] = []

export function useForces(feed: Feed): Force[] {
  return useRemote(feed, 'GET /force', ['data']).value ?? NONE
}

export function endForce(api: Transport, pair: string): Promise<unknown> {
  return api.call('DELETE /force', { pair })
}

/** The kinds of answer, of which a force has one. */
export type ForcedAnswer = Pick<Force, 'response' | 'status' | 'fault' | 'off'>

/**
 * A force replaces the one before it, so a click on an answer carries the latency over, and the other way round.
 * It reads the force afresh, since the page may not have heard of the last click yet.
 */
export async function changeForce(
  api: Transport,
  pair: string,
  change: { answer: ForcedAnswer } | { delay?: number },
): Promise<void> {
  const before = (await api.call('GET /force')).find((force) => force.pair === pair)
  const next: Partial<Force> =
    'answer' in change
      ? { ...change.answer, delay: change.answer.off ? undefined : before?.delay }
      : { ...before, off: change.delay === undefined ? before?.off : undefined, delay: change.delay }
  const { pair: _, times, chance, ...effects } = next
  const hasEffect = Object.values(effects).some((effect) => effect !== undefined)
  await (hasEffect ? api.call('POST /force', { ...next, pair }) : endForce(api, pair))
}
