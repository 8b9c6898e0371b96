import type { VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { PairSource } from '../../api/index.js'
import type { Transport } from '../../client/transport.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { Empty } from '../components/empty.js'
import { linkTo, type Params } from '../hooks/use-place.js'
import type { ViewProps } from '../shell/view-props.js'
import { Workbench } from './workbench.js'

/** The file of a pair, or the draft for a miss as a file that is still to be written. */
async function readSource(api: Transport, { source, miss }: Params): Promise<PairSource> {
  if (source) return api.call('GET /sources/*id', { id: source })
  try {
    // The editor holds one file, and a collection has three.
    const { pairs } = await api.call('POST /bucket/generate', { seq: miss ?? '', stateful: false })
    return { file: pairs[0]?.file ?? null, text: pairs[0]?.yaml ?? '', version: null, line: 1 }
  } catch (error) {
    const isGone = error instanceof HttpError && error.status === 404
    throw isGone ? new Error('A pair answers this request by now, or it has left the bucket') : error
  }
}

export function EditView({ feed, place }: ViewProps): VNode | null {
  const { source: wanted, miss, line } = place.params
  const [opened, setOpened] = useState<{ source?: PairSource; error?: string; count: number }>({ count: 0 })
  useEffect(() => {
    // The workbench puts its file into the URL, so that a reload finds it again.
    if (wanted && wanted === opened.source?.file && !line) return
    let isCurrent = true
    const show = (outcome: { source: PairSource } | { error: string }): void => {
      if (isCurrent) setOpened({ ...outcome, count: opened.count + 1 })
    }
    readSource(feed.api, place.params).then(
      (source) => show({ source: { ...source, line: Number(line) || source.line } }),
      (cause) => show({ error: messageOf(cause) }),
    )
    return () => {
      isCurrent = false
    }
  }, [feed, wanted, miss, line])

  if (opened.source) return <Workbench key={opened.count} source={opened.source} feed={feed} place={place} />
  return opened.error ? (
    <Empty title="There is nothing to edit">
      <p>{opened.error}</p>
      <a href={linkTo('pairs')}>Choose a pair</a>
    </Empty>
  ) : null
}
