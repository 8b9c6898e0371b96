import type { ComponentChildren, VNode } from 'preact'
import { callViewOf } from '../../features/views.js'
import { withForeignHost } from '../../request/loopback.js'
import { Body } from '../components/body.js'
import { Button } from '../components/button.js'
import { CopyButton } from '../components/copy-button.js'
import { Detail } from '../components/detail.js'
import { Fields } from '../components/fields.js'
import { Method } from '../components/method.js'
import { Section } from '../components/section.js'
import { linkTo } from '../hooks/use-place.js'
import { useShortcuts } from '../hooks/use-shortcuts.js'
import { type Entry, isMiss } from '../live/entry-log.js'
import { announce } from '../shell/toast.js'
import type { ViewProps } from '../shell/view-props.js'
import { curlCommand } from '../text/curl-command.js'
import { oneLine } from '../text/format.js'
import { canResend, resend } from './resend.js'

interface Props extends ViewProps {
  entry: Entry
  /** What became of the request, which is shown first. */
  children: ComponentChildren
}

export function RequestDetail({ entry, feed, place, children }: Props): VNode {
  const { request, operation } = entry
  const { verb = request.method, titles, parts } = callViewOf(request)

  async function sendAgain(): Promise<string> {
    const again = await resend(feed.api, entry)
    const opened = { open: String((again ?? entry).seq) }
    if (place.view === 'traffic') place.setParams(opened)
    else location.assign(linkTo('traffic', opened))
    return 'Sent again'
  }
  useShortcuts(canResend(entry) ? { r: () => announce(sendAgain()) } : {})

  const title = (
    <>
      <Method name={verb} /> {operation && <b>{oneLine(operation, 80)} </b>}
      {oneLine(withForeignHost(request))}
    </>
  )
  const actions = canResend(entry) && (
    <>
      <Button title="Has the pairs answer this request again (r)" onClick={() => announce(sendAgain())}>
        Resend
      </Button>
      <CopyButton label="Copy as curl" text={() => curlCommand(request, feed.api.url)} />
    </>
  )
  return (
    <Detail title={title} actions={actions} place={place}>
      {children}
      <Section title="Request">
        {Object.entries(parts ?? {}).map(([name, text]) => (
          <Body key={name} title={name} body={text} />
        ))}
        <Fields title="Path parameters" map={isMiss(entry) ? undefined : entry.request.params} />
        <Fields title="Query" map={request.query} />
        <Fields title="Files" map={request.files} />
        <Body title={titles?.body ?? 'Body'} body={request.body} body_base64={request.body_base64} isClosed={!!parts} />
        <Fields title={titles?.headers ?? 'Headers'} map={request.headers} />
        <Fields title="Client certificate" map={request.client_cert} />
      </Section>
    </Detail>
  )
}
