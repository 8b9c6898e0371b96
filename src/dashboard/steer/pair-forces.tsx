import type { VNode } from 'preact'
import { DEFAULT } from '../../api/names.js'
import { child, isMap } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { ForceButtons } from './force-buttons.js'
import { ForceList } from './force-list.js'
import { useForces } from './use-forces.js'

/** The buttons for one pair, and the forces that cover it. */
export function PairForces({ id, feed }: { id: string; feed: Feed }): VNode {
  const forces = useForces(feed).filter(({ pair }) => matchesWildcard(pair, id))
  const responses = child(
    useRemote(feed, 'GET /pairs/*id', ['reload', 'data'], { id: `${id}.json` }).value,
    'responses',
  )
  const names = isMap(responses) ? Object.keys(responses).filter((name) => !name.startsWith('x-')) : []
  return (
    <div class="stack">
      <ForceButtons
        pair={id}
        responses={names.join() === DEFAULT ? [] : names}
        force={forces.find(({ pair }) => pair === id)}
        api={feed.api}
      />
      <ForceList forces={forces} api={feed.api} />
    </div>
  )
}
