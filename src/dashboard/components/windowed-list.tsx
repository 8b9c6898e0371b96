import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'

interface Props<Item> {
  label: string
  /** Names the grid that the heading and the rows share. */
  columns: string
  heading?: ComponentChildren
  items: readonly Item[]
  rowHeight: number
  keyOf(item: Item): string
  row(item: Item): ComponentChildren
  openKey: string | undefined
  onOpen(key: string): void
}

const SPARE_ROWS = 6

/** A list that draws only the rows in sight. */
export function WindowedList<Item>(props: Props<Item>): VNode {
  const { label, columns, heading, items, rowHeight, keyOf, row, openKey, onOpen } = props
  const box = useRef<HTMLDivElement>(null)
  const [{ top, height }, setSight] = useState({ top: 0, height: 0 })
  const indexOf = (key: string | undefined): number => items.findIndex((item) => keyOf(item) === key)
  const measure = (): void => setSight({ top: box.current?.scrollTop ?? 0, height: box.current?.clientHeight ?? 0 })

  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure)
    if (box.current) observer.observe(box.current)
    return () => observer.disconnect()
  }, [])

  // Once the user has scrolled, rows that arrive above do not move the ones being read.
  const previous = useRef(items)
  useLayoutEffect(() => {
    const was = Math.floor(top / rowHeight)
    const anchor = previous.current[was]
    previous.current = items
    if (!box.current || top === 0 || !anchor) return
    const now = indexOf(keyOf(anchor))
    box.current.scrollTop = now === -1 ? 0 : box.current.scrollTop + (now - was) * rowHeight
    measure()
  }, [items])

  useLayoutEffect(() => {
    const rowTop = indexOf(openKey) * rowHeight
    if (!box.current || rowTop < 0) return
    const { scrollTop, clientHeight } = box.current
    box.current.scrollTop = Math.min(rowTop, Math.max(scrollTop, rowTop + rowHeight - clientHeight))
    measure()
  }, [openKey, height])

  const move = (event: KeyboardEvent): void => {
    const at = indexOf(openKey)
    const page = Math.floor(height / rowHeight)
    const steps = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1, PageDown: page, PageUp: -page, Enter: 0 }
    const step = new Map(Object.entries({ ...steps, Home: -Infinity, End: Infinity })).get(event.key)
    if (step === undefined || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    const item = items[Math.max(0, Math.min(at + step, items.length - 1))]
    if (item) onOpen(keyOf(item))
  }

  const first = Math.max(0, Math.floor(top / rowHeight) - SPARE_ROWS)
  const shown = items.slice(first, Math.ceil((top + height) / rowHeight) + SPARE_ROWS)
  const openAt = shown.findIndex((item) => keyOf(item) === openKey)
  return (
    <div class={items.length * rowHeight > height ? 'list scrolls' : 'list'}>
      {heading && (
        <div class={`row heading ${columns}`} aria-hidden="true">
          {heading}
        </div>
      )}
      <div
        ref={box}
        class="rows"
        role="listbox"
        tabIndex={0}
        aria-label={label}
        aria-activedescendant={openAt === -1 ? undefined : `row-${first + openAt}`}
        onScroll={measure}
        onKeyDown={move}
      >
        <div style={{ height: `${items.length * rowHeight}px`, paddingTop: `${first * rowHeight}px` }}>
          {shown.map((item, index) => (
            // biome-ignore lint/a11y/useFocusableInteractive: the list holds the focus, and names its active row
            <div
              key={keyOf(item)}
              id={`row-${first + index}`}
              class={`row ${columns}`}
              role="option"
              aria-selected={index === openAt}
              aria-posinset={first + index + 1}
              aria-setsize={items.length}
              style={{ height: `${rowHeight}px` }}
              // Not on click, because under load the row has moved by the time that the button is up.
              onMouseDown={() => onOpen(keyOf(item))}
            >
              {row(item)}
            </div>
          ))}
        </div>
      </div>
    </div>
  )
}
