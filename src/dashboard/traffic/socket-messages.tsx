import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { HistoryEntry } from '../../api/index.js'
import { formatChanges } from '../../value/stringify-json.js'
import { formatSize, plural } from '../../value/units.js'
import type { ValueMap } from '../../value/value.js'
import { Body } from '../components/body.js'
import { Section } from '../components/section.js'
import { oneLine, preciseTime } from '../text/format.js'
import { matchesWords } from '../text/matches-words.js'

type Message = NonNullable<HistoryEntry['messages']>[number] & { rule?: number | null; transitions?: ValueMap }

interface Props {
  messages: Message[]
  dropped: number
  close: { by: string; code?: number; reason?: string } | undefined
}

/** The history keeps so many bytes of a message. */
const KEPT_BYTES = 4096

function MessageRow({ message }: { message: Message }): VNode {
  const { direction, time, size, data, data_base64, rule, transitions } = message
  const [isOpen, setOpen] = useState(false)
  return (
    <details class={`message message-${direction}`} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <b>{direction === 'in' ? 'client' : 'mock'}</b>
        <span class="mono">{data === undefined ? <i>binary</i> : oneLine(data, 300)}</span>
        {rule === null && <span class="unhandled">no rule</span>}
        <time>{preciseTime(time)}</time>
      </summary>
      {isOpen && (
        <>
          <p class="muted">
            {formatSize(size)}
            {size > KEPT_BYTES && `, of which the first ${formatSize(KEPT_BYTES)} are kept`}
            {typeof rule === 'number' && `; matched rule ${rule + 1}`}
            {transitions && `; set ${oneLine(formatChanges(transitions))}`}
          </p>
          <Body title="Message" body={data} body_base64={data_base64} />
        </>
      )}
    </details>
  )
}

/** A WebSocket's conversation, oldest first. */
export function SocketMessages({ messages, dropped, close }: Props): VNode {
  const [query, setQuery] = useState('')
  const matches = matchesWords(query)
  const numbered = messages.map((message, at) => ({ message, number: dropped + at }))
  return (
    <Section title="Messages">
      <div class="inline body-tools">
        <input
          type="search"
          aria-label="Filter messages"
          placeholder="Filter"
          value={query}
          onInput={(event) => setQuery(event.currentTarget.value)}
        />
        <span class="muted">
          {plural(messages.length, 'message')}
          {dropped > 0 && `, after ${dropped} that are not kept`}
        </span>
      </div>
      <div class="messages">
        {numbered
          .filter(({ message }) => matches((message.data ?? '').toLowerCase()))
          .map(({ message, number }) => (
            <MessageRow key={number} message={message} />
          ))}
      </div>
      <p class="muted">
        {close
          ? oneLine(
              `The ${close.by === 'client' ? 'client' : 'mock'} closed it with ${close.code ?? 'no code'}${close.reason ? `: ${close.reason}` : '.'}`,
            )
          : 'It is still open.'}
      </p>
    </Section>
  )
}
