import type { VNode } from 'preact'
import { callViewOf } from '../../features/views.js'
import { withForeignHost } from '../../request/loopback.js'
import { Method } from '../components/method.js'
import { type Entry, isMiss } from '../live/entry-log.js'
import { clockTime, duration, oneLine } from '../text/format.js'
import { Status } from './status.js'

export const TRAFFIC_HEADING = ['Time', 'Status', 'Method', 'URL', 'Answered by', 'Took']

export function TrafficRow({ entry }: { entry: Entry }): VNode {
  return (
    <>
      <time class="muted">{clockTime(entry.time)}</time>
      <Status entry={entry} />
      <Method name={callViewOf(entry.request).verb ?? entry.request.method} />
      <span class="mono">
        {entry.operation && <b>{oneLine(entry.operation, 80)} </b>}
        {oneLine(withForeignHost(entry.request), 300)}
      </span>
      {isMiss(entry) ? (
        <span class="unhandled">unhandled</span>
      ) : (
        <span>
          {entry.forced && (
            <>
              <span class="tag" title={entry.forced}>
                forced
              </span>{' '}
            </>
          )}
          {entry.warning && (
            <>
              <span class="unhandled" title={entry.warning}>
                warning
              </span>{' '}
            </>
          )}
          {oneLine(entry.id)}{' '}
          {entry.response_variant && entry.response_variant !== 'default' && (
            <span class="muted">· {entry.response_variant}</span>
          )}
        </span>
      )}
      <span class="muted">{isMiss(entry) || entry.duration_ms === null ? '' : duration(entry.duration_ms)}</span>
    </>
  )
}
