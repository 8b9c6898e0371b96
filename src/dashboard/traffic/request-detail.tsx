import type { ComponentChildren, VNode } from 'preact'
import type { ShownRequest } from '../../request/shown-request.js'
import { Body } from '../components/body.js'
import { CopyButton } from '../components/copy-button.js'
import { Detail } from '../components/detail.js'
import { Fields } from '../components/fields.js'
import { Method } from '../components/method.js'
import { Section } from '../components/section.js'
import type { ViewProps } from '../shell/view-props.js'
import { curlCommand } from '../text/curl-command.js'
import { oneLine } from '../text/format.js'

interface Props extends ViewProps {
  request: ShownRequest & { params?: Record<string, string> }
  /** What became of the request, which is shown first. */
  children: ComponentChildren
}

export function RequestDetail({ request, feed, place, children }: Props): VNode {
  const title = (
    <>
      <Method name={request.method} /> {oneLine(request.url)}
    </>
  )
  const copy = <CopyButton label="Copy as curl" text={() => curlCommand(request, feed.api.baseUrl)} />
  return (
    <Detail title={title} actions={copy} place={place}>
      {children}
      <Section title="Request">
        <Fields title="Path parameters" map={request.params} />
        <Fields title="Query" map={request.query} />
        <Fields title="Files" map={request.files} />
        <Body body={request.body} body_base64={request.body_base64} />
        <Fields title="Headers" map={request.headers} />
      </Section>
    </Detail>
  )
}
