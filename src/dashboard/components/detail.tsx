import type { ComponentChildren, VNode } from 'preact'
import type { Place } from '../hooks/use-place.js'
import { useShortcuts } from '../hooks/use-shortcuts.js'
import { Button } from './button.js'
import { Icon } from './icon.js'

interface Props {
  title: ComponentChildren
  actions?: ComponentChildren
  place: Place
  children: ComponentChildren
}

/** The pane beside a list, for its open row. */
export function Detail({ title, actions, place, children }: Props): VNode {
  const close = (): void => {
    place.setParams({ open: undefined })
    document.querySelector<HTMLElement>('[role=listbox]')?.focus()
  }
  useShortcuts({ Escape: close })
  return (
    <aside class="detail" aria-label="Details">
      <header>
        <h2>{title}</h2>
        {actions}
        <Button class="quiet" aria-label="Close" title="Close (Esc)" onClick={close}>
          <Icon name="close" />
        </Button>
      </header>
      <div class="detail-body">{children}</div>
    </aside>
  )
}
