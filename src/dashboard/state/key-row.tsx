import { Fragment, type VNode } from 'preact'
import { useMemo, useRef, useState } from 'preact/hooks'
import type { KnownKey } from '../../api/index.js'
import { looselyEqual } from '../../value/compare.js'
import { isScalar, type Scalar, type Value } from '../../value/value.js'
import { Button } from '../components/button.js'
import { PairLink } from '../components/pair-link.js'
import { grouped, oneLine } from '../text/format.js'
import { mentionsOf, type StateRow } from './state-rows.js'
import { StructuredValue } from './structured-value.js'

const FIRST_CHOICES = 12
const MOST_PAIRS = 3

interface Props {
  row: StateRow
  known: KnownKey[]
  onSet(key: string, value: Value): void
}

export function KeyRow({ row: { key, value, isPattern }, known, onSet }: Props): VNode {
  const { values, pairs } = useMemo(() => mentionsOf(known, key), [known, key])
  const [most, setMost] = useState(FIRST_CHOICES)
  const form = useRef<HTMLFormElement>(null)
  const choices: Scalar[] = values.slice(0, most)
  if (isScalar(value) && !choices.some((choice) => looselyEqual(choice, value))) choices.push(value)
  const pieces = isPattern ? key.split('*') : [key]

  function set(chosen: Value): void {
    if (!form.current?.reportValidity()) return
    const blanks = new FormData(form.current).getAll('blank')
    onSet(pieces.map((piece, at) => piece + (blanks[at] ?? '')).join(''), chosen)
  }

  return (
    <form ref={form} class="key-row" aria-label={key} onSubmit={(event) => event.preventDefault()}>
      <div class="key mono">
        {pieces.map((piece, at) => (
          <Fragment key={at}>
            {at > 0 && (
              <input name="blank" aria-label={`Part ${at} of the key`} placeholder="*" autocomplete="off" required />
            )}
            {oneLine(piece, 200)}
          </Fragment>
        ))}
      </div>
      <div class="choices">
        {!isPattern && (
          <Button class="choice unset" aria-pressed={value === undefined} onClick={() => set(null)}>
            unset
          </Button>
        )}
        {choices.map((choice) => (
          <Button
            key={String(choice)}
            class="choice"
            aria-pressed={isScalar(value) && looselyEqual(choice, value)}
            onClick={() => set(choice)}
          >
            {oneLine(choice, 80) || '""'}
          </Button>
        ))}
        {values.length > most && (
          <Button class="quiet" onClick={() => setMost(most * 10)}>
            {grouped(values.length - most)} more
          </Button>
        )}
        <input
          class="other"
          aria-label="Another value"
          placeholder="other…"
          onKeyDown={({ key: pressed, isComposing, currentTarget }) => {
            if (pressed !== 'Enter' || isComposing || currentTarget.value === '') return
            set(currentTarget.value)
            if (form.current?.checkValidity()) currentTarget.value = ''
          }}
        />
        {value !== undefined && !isScalar(value) && <StructuredValue value={value} onSet={set} />}
      </div>
      <div class="mentions muted">
        {pairs.slice(0, MOST_PAIRS).map((id) => (
          <PairLink key={id} id={id} />
        ))}
        {pairs.length > MOST_PAIRS && <span>and {grouped(pairs.length - MOST_PAIRS)} more</span>}
        {pairs.length === 0 && <i>no pair mentions it</i>}
      </div>
    </form>
  )
}
