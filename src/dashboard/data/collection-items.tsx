import type { ComponentChildren, VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { ResourceSummary } from '../../api/index.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, type ValueMap, valueAt } from '../../value/value.js'
import { Body } from '../components/body.js'
import { CopyButton } from '../components/copy-button.js'
import { Detail } from '../components/detail.js'
import { Empty } from '../components/empty.js'
import { PairLink } from '../components/pair-link.js'
import { SearchBox } from '../components/search-box.js'
import { WindowedList } from '../components/windowed-list.js'
import { useRemote } from '../hooks/use-remote.js'
import type { ViewProps } from '../shell/view-props.js'
import { grouped, oneLine, tally } from '../text/format.js'
import { matchesWords } from '../text/matches-words.js'

const MOST_COLUMNS = 5
const SAMPLE = 200

/** `children` go first in the toolbar. */
export function CollectionItems({
  summary,
  feed,
  place,
  children,
}: ViewProps & { summary: ResourceSummary; children: ComponentChildren }): VNode {
  const collection = useRemote(feed, 'GET /resources', ['history', 'data', 'reload'], { id: summary.id }).value?.[0]
  const { key, pairs, deleted, items } = collection ?? summary
  const { q } = place.params
  const searchable = useMemo(
    () => items?.map((item) => ({ item, text: stringifyJson(item).toLowerCase() })) ?? [],
    [items],
  )
  const shown = useMemo(() => {
    const matches = matchesWords(q)
    return searchable.filter(({ text }) => matches(text)).map(({ item }) => item)
  }, [searchable, q])
  const changes = useMemo(
    () =>
      new Map(
        (['created', 'updated'] as const).flatMap(
          (change) => collection?.[change].map((id) => [id, change] as const) ?? [],
        ),
      ),
    [collection],
  )
  const columns = [...new Set([key, ...(items ?? []).slice(0, SAMPLE).flatMap(Object.keys)])].slice(0, MOST_COLUMNS)
  const idOf = (item: ValueMap): string => String(child(item, key) ?? valueAt(item, key.split('.')))
  const open = items?.find((item) => idOf(item) === place.params.open)

  const row = (item: ValueMap): VNode => (
    <>
      {columns.map((column) => (
        <span key={column} class="mono">
          {child(item, column) !== undefined && oneLine(child(item, column), 200)}
        </span>
      ))}
      <span class={changes.has(idOf(item)) ? 'tag' : undefined}>{changes.get(idOf(item))}</span>
    </>
  )
  return (
    <>
      <div class="toolbar">
        {children}
        <SearchBox label="Filter items" place={place} />
        <span class="tally">
          {items && tally(shown, items, 'item')}
          {deleted.length > 0 && `, ${grouped(deleted.length)} of the seed deleted`}
        </span>
        <CopyButton label="Copy as JSON" text={() => stringifyJson(shown, '  ')} />
      </div>
      <div class="split">
        {shown.length > 0 && (
          <WindowedList
            key={summary.id}
            label="Items"
            columns="item-columns"
            heading={[...columns, ''].map((title, at) => <span key={at}>{oneLine(title, 80)}</span>)}
            items={shown}
            rowHeight={30}
            keyOf={idOf}
            row={row}
            openKey={place.params.open}
            onOpen={(id) => place.setParams({ open: id })}
          />
        )}
        {items && shown.length === 0 && (
          <Empty title={items.length > 0 ? 'Nothing matches the filter' : 'This collection is empty'} />
        )}
        {open && (
          <Detail key={idOf(open)} title={oneLine(`${summary.name} · ${idOf(open)}`)} place={place}>
            <p class="mentions">
              <span class="muted">Served by</span>
              {pairs.map((id) => (
                <PairLink key={id} id={id} />
              ))}
            </p>
            <Body title="Item" body={stringifyJson(open)} />
          </Detail>
        )}
      </div>
    </>
  )
}
