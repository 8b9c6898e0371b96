import type { VNode } from 'preact'
import { useRef } from 'preact/hooks'
import type { Place } from '../hooks/use-place.js'
import { useShortcuts } from '../hooks/use-shortcuts.js'
import { Icon } from './icon.js'

/** Edits the place's `q`. */
export function SearchBox({ label, place }: { label: string; place: Place }): VNode {
  const input = useRef<HTMLInputElement>(null)
  useShortcuts({ '/': () => input.current?.select() })
  return (
    <label class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={label}
        spellcheck={false}
        value={place.params.q ?? ''}
        onInput={(event) => place.setParams({ q: event.currentTarget.value })}
        onKeyDown={({ key, currentTarget }) => {
          if (key === 'Escape') currentTarget.blur()
          if (key === 'ArrowDown' || key === 'Enter') document.querySelector<HTMLElement>('[role=listbox]')?.focus()
        }}
      />
      <kbd>/</kbd>
    </label>
  )
}
