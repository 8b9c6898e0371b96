import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { BucketEntry } from '../../api/index.js'
import { formatMismatch } from '../../language/match/mismatch.js'
import { withForeignHost } from '../../request/loopback.js'
import { Button } from '../components/button.js'
import { Empty } from '../components/empty.js'
import { Method } from '../components/method.js'
import { NoMatches } from '../components/no-matches.js'
import { SearchBox } from '../components/search-box.js'
import { WindowedList } from '../components/windowed-list.js'
import { useOpenEntry } from '../hooks/use-open-entry.js'
import { announceFailure } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { clockTime, oneLine, tally } from '../text/format.js'
import { filterEntries } from '../traffic/filter-entries.js'
import { AllDrafts } from './all-drafts.js'
import { MissDetail } from './miss-detail.js'

/** In the place of a row's seq, opens the drafts for the whole bucket. */
const ALL = 'all'

function MissRow({ miss: { request, operation, time, near_misses } }: { miss: BucketEntry }): VNode {
  const [nearest] = near_misses
  return (
    <>
      <Method name={request.method} />
      <span class="mono">
        {operation && <b>{oneLine(operation, 80)} </b>}
        {oneLine(withForeignHost(request), 300)}
      </span>
      <time class="muted">{clockTime(time)}</time>
      <span class="reason muted">
        {nearest && <b>{oneLine(nearest.id)} </b>}
        {nearest ? nearest.mismatches.map(formatMismatch).join('; ') : 'No pair has a similar path'}
      </span>
    </>
  )
}

export function BucketView({ feed, place }: ViewProps): VNode {
  const { entries } = feed.bucket
  const { q } = place.params
  const shown = useMemo(() => filterEntries(entries, { q }), [entries, q])
  const open = useOpenEntry(entries, place.params.open)
  const isDrafting = place.params.open === ALL
  const remove = (handled?: true): void => announceFailure(feed.api.call('DELETE /bucket', { handled }))
  return (
    <>
      <div class="toolbar">
        <SearchBox label="Filter requests" place={place} />
        <span class="tally">{tally(shown, entries, 'request')}</span>
        <Button aria-pressed={isDrafting} onClick={() => place.setParams({ open: isDrafting ? undefined : ALL })}>
          Draft all
        </Button>
        <Button title="Removes the requests that a pair would answer by now" onClick={() => remove(true)}>
          Remove answered
        </Button>
        <Button onClick={() => remove()}>Clear</Button>
      </div>
      <div class="split">
        {shown.length > 0 && (
          <WindowedList
            label="Unhandled requests"
            columns="bucket-columns"
            items={shown}
            rowHeight={52}
            keyOf={({ seq }) => String(seq)}
            row={(miss) => <MissRow miss={miss} />}
            openKey={place.params.open}
            onOpen={(seq) => place.setParams({ open: seq })}
          />
        )}
        {shown.length === 0 && entries.length > 0 && <NoMatches place={place} />}
        {entries.length === 0 && feed.isLoaded && (
          <Empty title="The bucket is empty">
            <p>A request that no pair answers lands here, with the reason why, ready to be turned into a pair.</p>
          </Empty>
        )}
        {isDrafting && <AllDrafts feed={feed} place={place} />}
        {open && <MissDetail key={open.seq} miss={open} feed={feed} place={place} />}
      </div>
    </>
  )
}
