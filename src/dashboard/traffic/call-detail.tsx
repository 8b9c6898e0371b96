import type { ComponentProps, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { HistoryEntry } from '../../api/index.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { entriesOf, isScalar } from '../../value/value.js'
import { Code } from '../components/code.js'
import { PairLink } from '../components/pair-link.js'
import { Section } from '../components/section.js'
import { linkTo } from '../hooks/use-place.js'
import type { ViewProps } from '../shell/view-props.js'
import { PairForces } from '../steer/pair-forces.js'
import { clockTime, duration, oneLine } from '../text/format.js'
import { CallResponse } from './call-response.js'
import { RequestDetail } from './request-detail.js'
import { SocketMessages } from './socket-messages.js'
import { Status } from './status.js'

export function CallDetail({ call, feed, place }: ViewProps & { call: HistoryEntry }): VNode {
  const { id, request_variant, response_variant, response_variants, seq, time, ...rest } = call
  const { status, duration_ms, transitions, request, response, operation, ...added } = rest
  const { warning, forced, messages, messages_dropped, close, ...notes } = added
  const [isForcing, setForcing] = useState(false)
  const changes = entriesOf(transitions)
  return (
    <RequestDetail entry={call} feed={feed} place={place}>
      {warning && (
        <p class="notice">
          <b>Warning.</b> {oneLine(warning)}
        </p>
      )}
      <dl class="fields summary">
        <dt>Status</dt>
        <dd>
          <Status entry={call} />{' '}
          <span class="muted">
            at {clockTime(time)}, {duration_ms === null ? 'under way' : `in ${duration(duration_ms)}`}
          </span>
        </dd>
        <dt>Pair</dt>
        <dd>
          <PairLink id={id} /> <a href={linkTo('edit', { source: id })}>(edit)</a>
        </dd>
        {forced && <dt>Forced</dt>}
        {forced && <dd class="mono selected">{oneLine(forced)}</dd>}
        <dt>Variants</dt>
        <dd>
          <span class="muted">request</span> {oneLine(request_variant)}
          <span class="muted">, response</span> {oneLine(response_variants.join(' + ') || 'none')}
        </dd>
        {changes.length > 0 && <dt>Transitions</dt>}
        {changes.map(([key, value]) => (
          <dd key={key} class="mono">
            {oneLine(key)} <span class="muted">→</span> {value === null ? <i>unset</i> : oneLine(value)}
          </dd>
        ))}
      </dl>
      <details onToggle={(event) => setForcing(event.currentTarget.open)}>
        <summary>Force the next answers</summary>
        {isForcing && <PairForces id={id} feed={feed} />}
      </details>
      {Object.entries(notes).map(([name, note]) => (
        <Section key={name} title={name.replaceAll('_', ' ')}>
          {isScalar(note) ? <Code text={String(note)} /> : <Code text={stringifyJson(note, '  ')} language="json" />}
        </Section>
      ))}
      {messages && (
        <SocketMessages
          messages={messages}
          dropped={Number(messages_dropped ?? 0)}
          close={close as ComponentProps<typeof SocketMessages>['close']}
        />
      )}
      <CallResponse call={call} />
    </RequestDetail>
  )
}
