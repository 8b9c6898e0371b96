import type { VNode } from 'preact'
import { linkTo, type Place } from '../hooks/use-place.js'
import { Empty } from './empty.js'

export function NoMatches({ place }: { place: Place }): VNode {
  return (
    <Empty title="Nothing matches the filter">
      <a href={linkTo(place.view)}>Show all</a>
    </Empty>
  )
}
