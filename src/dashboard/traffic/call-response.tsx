import type { VNode } from 'preact'
import type { HistoryEntry } from '../../api/index.js'
import { callViewOf } from '../../features/views.js'
import { Body } from '../components/body.js'
import { Fields } from '../components/fields.js'
import { Section } from '../components/section.js'
import { oneLine } from '../text/format.js'

const MOST_ERRORS = 10

export function CallResponse({ call }: { call: HistoryEntry }): VNode | null {
  const { status, request, response } = call
  if (status === null) return null
  const { titles, errors } = callViewOf(request)
  const isBodyKept = response.body !== undefined || response.body_base64 !== undefined
  return (
    <Section title="Response">
      {errors
        ?.in(response.body ?? '')
        .slice(0, MOST_ERRORS)
        .map((error, at) => (
          <p key={at} class="notice">
            <b>{errors.title}.</b> {oneLine(error)}
          </p>
        ))}
      <Body title={titles?.body ?? 'Body'} body={response.body} body_base64={response.body_base64} />
      {!isBodyKept && status !== 101 && <p class="muted">The body is not kept when it is streamed or over 64 KB.</p>}
      <Fields title={titles?.headers ?? 'Headers'} map={response.headers} />
    </Section>
  )
}
