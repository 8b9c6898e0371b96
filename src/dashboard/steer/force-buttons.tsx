import type { VNode } from 'preact'
import type { Force } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { Button } from '../components/button.js'
import { announceFailure } from '../shell/toast.js'
import { oneLine } from '../text/format.js'
import type { ForcedAnswer } from './use-forces.js'
import { changeForce } from './use-forces.js'

interface Props {
  /** An id or a pattern. */
  pair: string
  responses: string[]
  /** The force that was given for it, if any. */
  force: Force | undefined
  api: Transport
}

const DELAYS = [200, 1000, 3000, 10_000]
const FAILURES: ForcedAnswer[] = [
  ...[401, 404, 429, 500, 503].map((status) => ({ status })),
  ...(['reset', 'hang', 'truncate'] as const).map((fault) => ({ fault })),
  { off: true },
]

/** One click forces an answer or adds latency, and a second one takes it back. */
export function ForceButtons({ pair, responses, force, api }: Props): VNode {
  function answerButton(answer: ForcedAnswer): VNode {
    const isOn = Object.entries(answer).every(([key, value]) => force?.[key as keyof ForcedAnswer] === value)
    const label = oneLine(answer.off ? 'off' : String(Object.values(answer)[0]), 60)
    return (
      <Button
        key={label}
        class="choice"
        aria-pressed={isOn}
        onClick={() => announceFailure(changeForce(api, pair, { answer: isOn ? {} : answer }))}
      >
        {label}
      </Button>
    )
  }
  function delayButton(delay: number): VNode {
    const isOn = force?.delay === delay
    return (
      <Button
        key={delay}
        class="choice"
        aria-pressed={isOn}
        onClick={() => announceFailure(changeForce(api, pair, { delay: isOn ? undefined : delay }))}
      >
        +{delay % 1000 === 0 ? `${delay / 1000} s` : `${delay} ms`}
      </Button>
    )
  }
  const rows = {
    Response: responses.map((response) => answerButton({ response })),
    Failure: FAILURES.map(answerButton),
    Latency: [...new Set([...DELAYS, force?.delay ?? []].flat())].sort((a, b) => a - b).map(delayButton),
  }
  return (
    <div class="force-buttons">
      {Object.entries(rows).map(
        ([title, buttons]) =>
          buttons.length > 0 && (
            <fieldset key={title} aria-label={title}>
              <span class="muted">{title}</span>
              <div class="choices">{buttons}</div>
            </fieldset>
          ),
      )}
    </div>
  )
}
