import type { VNode } from 'preact'
import { type Place, VIEWS, type ViewName } from '../hooks/use-place.js'
import { useShortcuts } from '../hooks/use-shortcuts.js'

const TITLES: Record<ViewName, string> = { traffic: 'Traffic', state: 'State', bucket: 'Bucket', pairs: 'Pairs' }

export function Tabs({ place, counts }: { place: Place; counts: Partial<Record<ViewName, string>> }): VNode {
  useShortcuts(Object.fromEntries(VIEWS.map((view, at) => [at + 1, () => location.assign(place.linkBackTo(view))])))
  return (
    <nav aria-label="Views">
      {VIEWS.map((view, at) => (
        <a
          key={view}
          href={place.linkBackTo(view)}
          title={`${TITLES[view]} (${at + 1})`}
          aria-current={view === place.view ? 'page' : undefined}
        >
          {TITLES[view]}
          {counts[view] && <span class={`count count-${view}`}>{counts[view]}</span>}
        </a>
      ))}
    </nav>
  )
}
