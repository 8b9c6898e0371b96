import type { VNode } from 'preact'
import { useEffect, useReducer } from 'preact/hooks'
import type { Clock } from '../../api/index.js'
import { Button } from '../components/button.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { announceFailure } from '../shell/toast.js'

const STEPS = ['1m', '1h', '1d', '30d']

export function isMoved({ running, offset_ms }: Clock): boolean {
  return !running || offset_ms !== 0
}

function Reading({ clock }: { clock: Clock }): VNode {
  const [, tick] = useReducer<number, void>((count) => count + 1, 0)
  useEffect(() => {
    const timer = setInterval(() => tick(), 1000)
    return () => clearInterval(timer)
  }, [])
  const now = clock.running ? new Date(Date.now() + clock.offset_ms).toISOString() : clock.now
  return (
    <p class="inline">
      <time class="reading">{now.replace('T', ' ').replace(/\.\d+Z/, ' UTC')}</time>
      <span class={isMoved(clock) ? 'tag' : 'muted'}>
        {clock.running ? (isMoved(clock) ? 'moved' : 'real time') : 'stopped'}
      </span>
    </p>
  )
}

function OneField(props: { label: string; placeholder: string; action: string; onSubmit(value: string): void }): VNode {
  return (
    <form
      class="inline one-field"
      onSubmit={(event) => {
        event.preventDefault()
        props.onSubmit(String(new FormData(event.currentTarget).get('value')).trim())
      }}
    >
      <input name="value" aria-label={props.label} placeholder={props.placeholder} autocomplete="off" required />
      <button type="submit">{props.action}</button>
    </form>
  )
}

export function ClockPanel({ feed }: { feed: Feed }): VNode {
  const clock = useRemote(feed, 'GET /clock', ['data']).value
  const move = (change: { set: string } | { advance: string }): void =>
    announceFailure(feed.api.call('PUT /clock', change))
  return (
    <>
      {clock && <Reading clock={clock} />}
      <div class="choices">
        {STEPS.map((advance) => (
          <Button key={advance} class="choice" onClick={() => move({ advance })}>
            +{advance}
          </Button>
        ))}
        <Button onClick={() => announceFailure(feed.api.call('DELETE /clock'))}>Real time</Button>
      </div>
      <OneField label="Duration" placeholder="90m, or -2h" action="Advance" onSubmit={(advance) => move({ advance })} />
      <OneField label="Time" placeholder="2030-01-31T12:00:00Z" action="Set" onSubmit={(set) => move({ set })} />
    </>
  )
}
