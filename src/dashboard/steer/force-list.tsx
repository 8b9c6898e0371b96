import type { VNode } from 'preact'
import type { Force } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { describeForce } from '../../engine/force/force-text.js'
import { plural } from '../../value/units.js'
import { Button } from '../components/button.js'
import { announceFailure } from '../shell/toast.js'
import { oneLine } from '../text/format.js'
import { endForce } from './use-forces.js'

export function ForceList({ forces, api }: { forces: Force[]; api: Transport }): VNode | null {
  if (forces.length === 0) return null
  return (
    <ul class="boxed" aria-label="Forces">
      {forces.map((force) => (
        <li key={force.pair}>
          <code>{oneLine(describeForce(force))}</code>
          {force.times !== undefined && <span class="muted">{plural(force.times, 'more call')}</span>}
          <Button class="small" onClick={() => announceFailure(endForce(api, force.pair))}>
            End
          </Button>
        </li>
      ))}
    </ul>
  )
}
