import type { VNode } from 'preact'
import type { HistoryEntry } from '../../api/index.js'
import { Body } from '../components/body.js'
import { Fields } from '../components/fields.js'
import { Section } from '../components/section.js'
import { oneLine } from '../text/format.js'
import { graphqlErrorsOf, isGrpc } from './protocols.js'

const MOST_ERRORS = 10

export function CallResponse({ call }: { call: HistoryEntry }): VNode | null {
  const { status, request, response } = call
  if (status === null) return null
  const isBodyKept = response.body !== undefined || response.body_base64 !== undefined
  return (
    <Section title="Response">
      {graphqlErrorsOf(call)
        .slice(0, MOST_ERRORS)
        .map((error, at) => (
          <p key={at} class="notice">
            <b>GraphQL error.</b> {oneLine(error)}
          </p>
        ))}
      <Body title={isGrpc(request) ? 'Message' : 'Body'} body={response.body} body_base64={response.body_base64} />
      {!isBodyKept && status !== 101 && <p class="muted">The body is not kept when it is streamed or over 64 KB.</p>}
      <Fields title={isGrpc(request) ? 'Metadata' : 'Headers'} map={response.headers} />
    </Section>
  )
}
