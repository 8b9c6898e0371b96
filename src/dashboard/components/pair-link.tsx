import type { VNode } from 'preact'
import { linkTo } from '../hooks/use-place.js'
import { oneLine } from '../text/format.js'

export function PairLink({ id }: { id: string }): VNode {
  return <a href={linkTo('pairs', { open: id })}>{oneLine(id)}</a>
}
