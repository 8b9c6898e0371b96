import type { VNode } from 'preact'
import { Button } from '../components/button.js'
import { SearchBox } from '../components/search-box.js'
import type { Place } from '../hooks/use-place.js'
import { type Entry, isMiss } from '../live/entry-log.js'
import { statusOf } from './filter-entries.js'

const MOST_CHOICES = 200

function Choice(props: { name: string; label: string; choices: string[]; place: Place }): VNode {
  const { name, label, choices, place } = props
  const chosen = place.params[name] ?? ''
  const listed = new Set(['', chosen, ...[...new Set(choices)].slice(0, MOST_CHOICES)])
  return (
    <select
      aria-label={label}
      value={chosen}
      onChange={(event) => place.setParams({ [name]: event.currentTarget.value })}
    >
      {[...listed].sort().map((choice) => (
        <option key={choice} value={choice}>
          {choice || `Any ${name}`}
        </option>
      ))}
    </select>
  )
}

/** Offers the pairs and statuses that occur in the entries. */
export function TrafficFilters({ entries, place }: { entries: readonly Entry[]; place: Place }): VNode {
  const { unhandled } = place.params
  const codes = [...new Set(entries.map(statusOf))].flatMap((code) => (code === null ? [] : [String(code)]))
  const pairs = entries.flatMap((entry) => (isMiss(entry) ? [] : [entry.id]))
  return (
    <>
      <SearchBox label="Filter requests" place={place} />
      <div class="inline filters">
        <Choice name="pair" label="Pair" choices={pairs} place={place} />
        <Choice name="status" label="Status" choices={codes.flatMap((code) => [code, `${code[0]}xx`])} place={place} />
        <Button
          aria-pressed={!!unhandled}
          onClick={() => place.setParams({ unhandled: unhandled ? undefined : 'true' })}
        >
          Unhandled
        </Button>
      </div>
    </>
  )
}
