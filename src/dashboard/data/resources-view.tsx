import type { VNode } from 'preact'
import { Empty } from '../components/empty.js'
import { useRemote } from '../hooks/use-remote.js'
import type { ViewProps } from '../shell/view-props.js'
import { grouped, oneLine } from '../text/format.js'
import { CollectionItems } from './collection-items.js'

const MOST_OFFERED = 1000

export function ResourcesView({ feed, place }: ViewProps): VNode | null {
  const { value: collections, error } = useRemote(feed, 'GET /resources', ['history', 'data', 'reload'])
  if (!collections) return error ? <Empty title={error} /> : null
  const chosen =
    collections.find(({ id }) => id === place.params.collection) ??
    collections.find(({ count }) => count > 0) ??
    collections[0]
  if (!chosen)
    return (
      <Empty title="No pair has a resource yet">
        <p>A resource lists, creates, updates and deletes items. They appear here as your app changes them.</p>
        <pre>{'response: { resource: { from: users } }'}</pre>
      </Empty>
    )
  const offered = [...new Set([...collections.slice(0, MOST_OFFERED), chosen])]
  return (
    <CollectionItems summary={chosen} feed={feed} place={place}>
      <select
        class="collection"
        aria-label="Collection"
        value={chosen.id}
        onChange={(event) => place.setParams({ collection: event.currentTarget.value, open: undefined })}
      >
        {offered.map(({ id, name, count }) => (
          <option key={id} value={id}>
            {oneLine(name, 120)} · {grouped(count)}
          </option>
        ))}
      </select>
    </CollectionItems>
  )
}
