import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import type { Force, PairSummary } from '../../api/index.js'
import { compareText } from '../../value/compare.js'
import { toText } from '../../value/stringify-json.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { Empty } from '../components/empty.js'
import { Method } from '../components/method.js'
import { NoMatches } from '../components/no-matches.js'
import { SearchBox } from '../components/search-box.js'
import { WindowedList } from '../components/windowed-list.js'
import { useRemote } from '../hooks/use-remote.js'
import type { ViewProps } from '../shell/view-props.js'
import { useForces } from '../steer/use-forces.js'
import { grouped, oneLine, patternText, tally } from '../text/format.js'
import { matchesWords } from '../text/matches-words.js'
import { PairDetail } from './pair-detail.js'

const HEADING = ['Method', 'Path', 'Pair', 'State selects', 'Hits']

function Selection({ selected }: Pick<PairSummary, 'selected'>): VNode {
  if (!selected?.length) return <i class="muted">{selected ? 'no response' : 'by request'}</i>
  return <span class={selected[0] === 'default' ? 'muted' : 'selected'}>{oneLine(selected.join(' + '))}</span>
}

function PairRow({ pair, forces }: { pair: PairSummary; forces: Force[] }): VNode {
  const { id, method, path, responses, selected, calls } = pair
  const isForced = forces.some(
    ({ pair: pattern, response }) =>
      matchesWildcard(pattern, id) && (response === undefined || responses.some(({ name }) => name === response)),
  )
  return (
    <>
      <Method name={patternText(method)} />
      <span class="mono">{patternText(path)}</span>
      <span>{oneLine(id)}</span>
      <span>
        {isForced && <span class="tag">forced</span>} <Selection selected={selected} />
      </span>
      <span class={calls === 0 ? 'muted' : undefined}>{grouped(calls)}</span>
    </>
  )
}

export function PairsView({ feed, place }: ViewProps): VNode {
  const { value: catalog, error } = useRemote(feed, 'GET /catalog', ['reload', 'data', 'history'])
  const forces = useForces(feed)
  const { q, sort } = place.params
  const searchable = useMemo(() => {
    const sorted = catalog?.toSorted((a, b) => (sort === 'hits' && b.calls - a.calls) || compareText(a.id, b.id)) ?? []
    return sorted.map((pair) => {
      const parts = [pair.id, pair.method, pair.path, pair.description, pair.file]
      return { pair, text: parts.map(toText).join('\n').toLowerCase() }
    })
  }, [catalog, sort])
  const shown = useMemo(() => {
    const matches = matchesWords(q)
    return searchable.filter(({ text }) => matches(text)).map(({ pair }) => pair)
  }, [searchable, q])
  const open = catalog?.find(({ id }) => id === place.params.open)
  return (
    <>
      <div class="toolbar">
        <SearchBox label="Search pairs" place={place} />
        <select
          aria-label="Order"
          value={sort ?? ''}
          onChange={(event) => place.setParams({ sort: event.currentTarget.value })}
        >
          <option value="">By id</option>
          <option value="hits">By hits</option>
        </select>
        <span class="tally">{catalog && tally(shown, catalog, 'pair')}</span>
      </div>
      <div class="split">
        {shown.length > 0 && (
          <WindowedList
            key={`${sort} ${q}`}
            label="Pairs"
            columns="pair-columns"
            heading={HEADING.map((title) => <span key={title}>{title}</span>)}
            items={shown}
            rowHeight={30}
            keyOf={({ id }) => id}
            row={(pair) => <PairRow pair={pair} forces={forces} />}
            openKey={place.params.open}
            onOpen={(id) => place.setParams({ open: id })}
          />
        )}
        {shown.length === 0 && searchable.length > 0 && <NoMatches place={place} />}
        {!catalog && error && <Empty title={error} />}
        {catalog?.length === 0 && (
          <Empty title="There are no pairs yet">
            <p>Send a request and create its pair from the bucket, or start from a small project:</p>
            <pre>mockctl init</pre>
          </Empty>
        )}
        {open && <PairDetail key={open.id} pair={open} feed={feed} place={place} />}
      </div>
    </>
  )
}
