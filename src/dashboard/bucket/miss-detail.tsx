import type { VNode } from 'preact'
import type { BucketEntry } from '../../api/index.js'
import { Section } from '../components/section.js'
import type { ViewProps } from '../shell/view-props.js'
import { RequestDetail } from '../traffic/request-detail.js'
import { Comparison } from './comparison.js'
import { CreatePair } from './create-pair.js'

export function MissDetail({ miss, feed, place }: ViewProps & { miss: BucketEntry }): VNode {
  const [nearest, ...others] = miss.near_misses.map((near) => (
    <Comparison key={near.id} near={near} request={miss.request} feed={feed} />
  ))
  return (
    <RequestDetail entry={miss} feed={feed} place={place}>
      <CreatePair seq={miss.seq} api={feed.api} />
      <Section title="Nearest pair">
        {nearest ?? <p class="muted">No pair has a similar path.</p>}
        {others.length > 0 && (
          <details>
            <summary>Other near pairs</summary>
            {others}
          </details>
        )}
      </Section>
    </RequestDetail>
  )
}
