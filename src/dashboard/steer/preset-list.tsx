import type { VNode } from 'preact'
import { deepEqual, looselyEqual } from '../../value/compare.js'
import { formatChanges } from '../../value/stringify-json.js'
import { child, type ValueMap } from '../../value/value.js'
import { Button } from '../components/button.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { announceFailure } from '../shell/toast.js'
import { oneLine } from '../text/format.js'

export function PresetList({ feed }: { feed: Feed }): VNode | null {
  const presets = useRemote(feed, 'GET /presets', ['reload']).value
  const state = useRemote(feed, 'GET /state', ['data']).value
  if (!presets) return null
  if (Object.keys(presets).length === 0)
    return (
      <p class="muted">
        Name sets of state under <code>presets</code> in mockctl.yaml, and they appear here.
      </p>
    )
  const holds = (changes: ValueMap): boolean =>
    Object.entries(changes).every(([key, value]) => deepEqual(child(state, key) ?? null, value, looselyEqual))
  return (
    <ul class="boxed">
      {Object.entries(presets).map(([name, changes]) => (
        <li key={name}>
          <span>
            {oneLine(name)} <code class="muted">{oneLine(formatChanges(changes), 400)}</code>
          </span>
          {state && holds(changes) && <span class="tag">in effect</span>}
          <Button
            class="small"
            aria-label={`Use ${name}`}
            onClick={() => announceFailure(feed.api.call('POST /presets/:name', { name }))}
          >
            Use
          </Button>
        </li>
      ))}
    </ul>
  )
}
