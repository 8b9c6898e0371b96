import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Unserved } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { formatChanges } from '../../value/stringify-json.js'
import { Button } from '../components/button.js'
import { ConfirmButton } from '../components/confirm-button.js'
import { Empty } from '../components/empty.js'
import { NoMatches } from '../components/no-matches.js'
import { PairLink } from '../components/pair-link.js'
import { SearchBox } from '../components/search-box.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Topic } from '../live/feed.js'
import { announce } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { grouped, oneLine } from '../text/format.js'
import { matchesWords } from '../text/matches-words.js'

const PAGE = 200

function UnservedRow({ entry: { pair, response, condition, state }, api }: { entry: Unserved; api: Transport }): VNode {
  const keys = Object.keys(state ?? {})
  const canSet = state && keys.length > 0 && !keys.some((key) => key.includes('*'))
  const selector = state && keys.length > 0 ? formatChanges(state) : condition
  return (
    <li class="unserved">
      <span>
        <PairLink id={pair} /> <span class={response === 'default' ? 'muted' : undefined}>· {oneLine(response)}</span>
      </span>
      {selector ? <code>{oneLine(selector)}</code> : <span class="muted">any request that matches</span>}
      <span class="inline">
        {canSet && (
          <Button
            class="small"
            onClick={() => announce(api.call('PUT /state', state).then(() => oneLine(`Set ${selector}`)))}
          >
            Set state
          </Button>
        )}
        <Button
          class="small"
          title="The next call of this pair gets this response"
          onClick={() =>
            announce(
              api
                .call('POST /force', { pair, response, times: 1 })
                .then(() => oneLine(`The next call of ${pair} gets ${response}`)),
            )
          }
        >
          Force once
        </Button>
      </span>
    </li>
  )
}

// With the tick, since calls in other sandboxes count too, and this page hears nothing of them.
const CHANGED_BY: Topic[] = ['history', 'reload', 'data', 'tick']

export function CoverageView({ feed, place }: ViewProps): VNode | null {
  const { value: coverage, error } = useRemote(feed, 'GET /coverage', CHANGED_BY, { details: true })
  const [most, setMost] = useState(PAGE)
  if (!coverage) return error ? <Empty title={error} /> : null
  const { total, served, unserved } = coverage
  const matches = matchesWords(place.params.q)
  const shown = unserved.filter(({ pair, response, condition }) =>
    matches(`${pair} ${response} ${condition ?? ''}`.toLowerCase()),
  )
  const startAfresh = (): void => announce(feed.api.call('DELETE /coverage').then(() => 'Coverage counts from now'))
  return (
    <>
      <div class="toolbar">
        <SearchBox label="Filter responses" place={place} />
        <p class="inline served">
          <progress aria-label="Responses served" value={served} max={total || 1} />
          <b>{total > 0 ? Math.floor((100 * served) / total) : 100}%</b>
          <span class="muted">
            {grouped(served)} of {grouped(total)} responses served, in any sandbox
          </span>
        </p>
        <ConfirmButton label="Start afresh" question="Forget what all sandboxes were served?" onConfirm={startAfresh} />
      </div>
      <div class="state">
        {shown.length > 0 && (
          <div class="unserved heading" aria-hidden="true">
            <span>Never served</span>
            <span>Selected by</span>
          </div>
        )}
        <ul class="plain" aria-label="Never served">
          {shown.slice(0, most).map((entry) => (
            <UnservedRow key={`${entry.pair}\n${entry.response}`} entry={entry} api={feed.api} />
          ))}
        </ul>
        {shown.length > most && (
          <Button class="more" onClick={() => setMost(most + PAGE)}>
            Show more responses
          </Button>
        )}
        {shown.length === 0 && unserved.length > 0 && <NoMatches place={place} />}
        {unserved.length === 0 && (
          <Empty title={total > 0 ? 'Every response has been served' : 'There are no pairs yet'} />
        )}
      </div>
    </>
  )
}
