import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { FAULTS } from '../../api/names.js'
import { parseJson } from '../../value/parse-json.js'
import type { Value } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { announceFailure } from '../shell/toast.js'

const MOST_OFFERED = 500

const TEXT_FIELDS = [
  { name: 'status', label: 'Status', placeholder: '503' },
  { name: 'delay', label: 'Delay', placeholder: '800ms' },
  { name: 'times', label: 'Times', placeholder: 'always' },
  { name: 'chance', label: 'Chance', placeholder: '0 to 1' },
]

/** A body that is JSON is sent as JSON. */
function bodyField(body: string): { json: Value } | { body: string } {
  try {
    return { json: parseJson(body) }
  } catch {
    return { body }
  }
}

function forceIn(form: HTMLFormElement): object {
  const filled = [...new FormData(form)].flatMap(([name, value]) =>
    value === '' ? [] : [[name, String(value).trim()]],
  )
  const { body, header, ...fields }: Record<string, string | undefined> = Object.fromEntries(filled)
  const [name = '', value = ''] = header?.split(/:\s*(.*)/) ?? []
  return { ...fields, ...(body && bodyField(body)), headers: header && { [name]: value } }
}

/** All that `mockctl force` takes. */
export function ForceForm({ feed }: { feed: Feed }): VNode {
  const catalog = useRemote(feed, 'GET /catalog', ['reload']).value ?? []
  const [pattern, setPattern] = useState('')
  const covered = catalog.filter(({ id }) => matchesWildcard(pattern, id))
  const responses = [...new Set(covered.flatMap((pair) => pair.responses.map(({ name }) => name)))]
  const options = (names: readonly string[]): VNode[] =>
    names.slice(0, MOST_OFFERED).map((name) => (
      <option key={name} value={name}>
        {name}
      </option>
    ))
  return (
    <form
      class="force-form"
      aria-label="Force an answer"
      onSubmit={(event) => {
        event.preventDefault()
        announceFailure(feed.api.call('POST /force', forceIn(event.currentTarget)))
      }}
    >
      <label class="wide">
        Pair or pattern
        <input
          name="pair"
          list="pair-ids"
          placeholder="pay/*"
          autocomplete="off"
          spellcheck={false}
          required
          onInput={(event) => setPattern(event.currentTarget.value.trim())}
        />
        <datalist id="pair-ids">{options(catalog.map(({ id }) => id))}</datalist>
      </label>
      <label>
        Response
        <select name="response">
          <option value="">as usual</option>
          {options(responses)}
        </select>
      </label>
      <label>
        Fault
        <select name="fault">
          <option value="">none</option>
          {options(FAULTS)}
        </select>
      </label>
      {TEXT_FIELDS.map(({ name, label, placeholder }) => (
        <label key={name}>
          {label}
          <input name={name} placeholder={placeholder} autocomplete="off" />
        </label>
      ))}
      <label class="wide">
        Body
        <input name="body" placeholder="text or JSON" autocomplete="off" spellcheck={false} />
      </label>
      <label>
        Header
        <input name="header" placeholder="Retry-After: 5" autocomplete="off" spellcheck={false} />
      </label>
      <button type="submit" class="primary">
        Force
      </button>
    </form>
  )
}
