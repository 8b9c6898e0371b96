import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { MissDetail } from '../bucket/miss-detail.js'
import { Button } from '../components/button.js'
import { Empty } from '../components/empty.js'
import { NoMatches } from '../components/no-matches.js'
import { WindowedList } from '../components/windowed-list.js'
import { useOpenEntry } from '../hooks/use-open-entry.js'
import { linkTo } from '../hooks/use-place.js'
import { type Entry, isMiss } from '../live/entry-log.js'
import { announce } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { tally } from '../text/format.js'
import { CallDetail } from './call-detail.js'
import { exportHar } from './export-har.js'
import { filterEntries } from './filter-entries.js'
import { TrafficFilters } from './traffic-filters.js'
import { TRAFFIC_HEADING, TrafficRow } from './traffic-row.js'

export function TrafficView({ feed, place }: ViewProps): VNode {
  const { api, history, bucket } = feed
  const { q, pair, status, unhandled } = place.params
  const [paused, setPaused] = useState<Entry[]>()
  const entries = useMemo(
    () => paused ?? [...history.entries, ...bucket.entries].sort((a, b) => b.seq - a.seq),
    [paused, history.entries, bucket.entries],
  )
  const shown = useMemo(() => filterEntries(entries, place.params), [entries, q, pair, status, unhandled])
  const open = useOpenEntry(entries, place.params.open)

  async function clear(): Promise<undefined> {
    await Promise.all([api.call('DELETE /history'), api.call('DELETE /bucket')])
    setPaused(undefined)
  }

  return (
    <>
      <div class="toolbar">
        <TrafficFilters entries={entries} place={place} />
        <span class="tally">
          {feed.isSampling && !paused ? 'Heavy traffic: showing a sample' : tally(shown, entries, 'request')}
        </span>
        <Button aria-pressed={!!paused} onClick={() => setPaused(paused ? undefined : entries)}>
          Pause
        </Button>
        <Button
          title="Downloads the listed requests as an HTTP Archive"
          onClick={() => announce(exportHar(api, paused || shown.length < entries.length ? shown : undefined))}
        >
          Export HAR
        </Button>
        <Button title="Empties the history and the bucket" onClick={() => announce(clear())}>
          Clear
        </Button>
      </div>
      <div class="split">
        {shown.length > 0 && (
          <WindowedList
            label="Requests"
            columns="traffic-columns"
            heading={TRAFFIC_HEADING.map((title) => <span key={title}>{title}</span>)}
            items={shown}
            rowHeight={30}
            keyOf={({ seq }) => String(seq)}
            row={(entry) => <TrafficRow entry={entry} />}
            openKey={place.params.open}
            onOpen={(seq) => place.setParams({ open: seq })}
          />
        )}
        {shown.length === 0 && entries.length > 0 && <NoMatches place={place} />}
        {entries.length === 0 && feed.isLoaded && (
          <Empty title={paused ? 'Paused' : 'Waiting for requests'}>
            <p>Point your app at this address, and its requests appear here as they come.</p>
            <pre>{api.url}</pre>
            <a href={linkTo('pairs')}>See what it answers</a>
          </Empty>
        )}
        {open && isMiss(open) && <MissDetail key={open.seq} miss={open} feed={feed} place={place} />}
        {open && !isMiss(open) && <CallDetail key={open.seq} call={open} feed={feed} place={place} />}
      </div>
    </>
  )
}
