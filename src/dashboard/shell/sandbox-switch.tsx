import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { SandboxSummary } from '../../api/index.js'
import { compareText } from '../../value/compare.js'
import type { Place } from '../hooks/use-place.js'

const MOST_LISTED = 200

export function SandboxSwitch({ sandboxes, place }: { sandboxes?: SandboxSummary[]; place: Place }): VNode {
  const options = useMemo(() => {
    const recent = sandboxes?.toSorted((a, b) => compareText(b.last_used, a.last_used)).slice(0, MOST_LISTED) ?? []
    return [...new Set(['', place.sandbox, ...recent.map(({ id }) => id)])].sort().map((id) => (
      <option key={id} value={id}>
        {id || '(default)'}
      </option>
    ))
  }, [sandboxes, place.sandbox])
  return (
    <label class="sandbox">
      <span>Sandbox</span>
      <select
        aria-label="Sandbox"
        value={place.sandbox}
        onChange={(event) => place.enterSandbox(event.currentTarget.value)}
      >
        {options}
      </select>
    </label>
  )
}
