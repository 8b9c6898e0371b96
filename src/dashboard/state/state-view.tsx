import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import type { ChangedState } from '../../api/index.js'
import { formatChanges, toText } from '../../value/stringify-json.js'
import type { Value } from '../../value/value.js'
import { Button } from '../components/button.js'
import { ConfirmButton } from '../components/confirm-button.js'
import { Empty } from '../components/empty.js'
import { NoMatches } from '../components/no-matches.js'
import { SearchBox } from '../components/search-box.js'
import { useRemote } from '../hooks/use-remote.js'
import { announce, announceFailure } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { tally } from '../text/format.js'
import { matchesWords } from '../text/matches-words.js'
import { KeyRow } from './key-row.js'
import { NewKey } from './new-key.js'
import { stateRows } from './state-rows.js'

/** Rows differ in height and hold inputs, so they come in pages rather than in a windowed list. */
const PAGE = 100

export function StateView({ feed, place }: ViewProps): VNode {
  const { api } = feed
  const { q } = place.params
  const known = useRemote(feed, 'GET /state/known', ['reload', 'data']).value
  const { value: state, error } = useRemote(feed, 'GET /state', ['data'])
  const presets = useRemote(feed, 'GET /presets', ['reload']).value ?? {}
  const [most, setMost] = useState(PAGE)
  const rows = useMemo(() => known && state && stateRows(known, state), [known, state])
  const shown = useMemo(() => {
    const matches = matchesWords(q)
    return (q ? rows?.filter(({ key, value }) => matches(`${key}=${toText(value)}`.toLowerCase())) : rows) ?? []
  }, [rows, q])

  function change(answer: Promise<ChangedState>): void {
    announce(answer.then(({ warnings }) => warnings.map((warning) => `Set, but ${warning}`).join('\n')))
  }
  const set = (key: string, value: Value): void => change(api.call('PUT /state', { [key]: value }))

  return (
    <>
      <div class="toolbar">
        <SearchBox label="Filter keys" place={place} />
        <span class="tally">{rows && tally(shown, rows, 'key')}</span>
        {Object.entries(presets).map(([name, changes]) => (
          <Button
            key={name}
            title={formatChanges(changes)}
            onClick={() => change(api.call('POST /presets/:name', { name }))}
          >
            Use {name}
          </Button>
        ))}
        <Button onClick={() => announceFailure(api.call('DELETE /state'))}>Unset all</Button>
        <ConfirmButton
          label="Reset"
          question="Reset state, traffic and runtime pairs?"
          onConfirm={() => announce(api.call('POST /reset').then(() => 'Back to how the server started'))}
        />
      </div>
      <div class="state">
        {shown.length > 0 && (
          <div class="key-row heading" aria-hidden="true">
            <span>Key</span>
            <span>Value</span>
            <span class="mentions">Used by</span>
          </div>
        )}
        {shown.slice(0, most).map((row) => (
          <KeyRow key={`${row.isPattern} ${row.key}`} row={row} known={known ?? []} onSet={set} />
        ))}
        {shown.length > most && (
          <Button class="more" onClick={() => setMost(most + PAGE)}>
            Show more keys
          </Button>
        )}
        <NewKey onSet={set} />
        {shown.length === 0 && !!rows?.length && <NoMatches place={place} />}
        {!state && error && <Empty title={error} />}
        {rows?.length === 0 && (
          <Empty title="No pair uses state yet">
            <p>Give a response a condition, and its key appears here with its values as choices.</p>
            <pre>condition: user == :missing</pre>
          </Empty>
        )}
      </div>
    </>
  )
}
