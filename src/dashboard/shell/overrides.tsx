import type { VNode } from 'preact'
import { plural } from '../../value/units.js'
import { linkTo } from '../hooks/use-place.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { isMoved } from '../steer/clock-panel.js'
import { useForces } from '../steer/use-forces.js'
import { oneLine } from '../text/format.js'

/** A reminder of what makes this sandbox answer otherwise than its files say. */
export function Overrides({ feed }: { feed: Feed }): VNode | null {
  const forces = useForces(feed)
  const clock = useRemote(feed, 'GET /clock', ['data']).value
  const drafts = useRemote(feed, 'GET /drafts', ['data']).value ?? []
  const isClockMoved = clock && isMoved(clock)
  if (forces.length === 0 && drafts.length === 0 && !isClockMoved) return null
  return (
    <footer class="overrides">
      <span class="muted">In effect:</span>
      {forces.length > 0 && <a href={linkTo('steer')}>{plural(forces.length, 'force')}</a>}
      {isClockMoved && <a href={linkTo('steer')}>a {clock.running ? 'moved' : 'stopped'} clock</a>}
      {drafts.map(({ source }) => (
        <a key={source} href={linkTo('edit', { source })}>
          a draft of {oneLine(source, 200)}
        </a>
      ))}
    </footer>
  )
}
