import type { VNode } from 'preact'
import type { Mismatch, NearMiss, ShownRequest } from '../../api/index.js'
import { MISSING } from '../../language/match/mismatch.js'
import { quoted } from '../../value/printable.js'
import { child, valueAt } from '../../value/value.js'
import { PairLink } from '../components/pair-link.js'
import { useRemote } from '../hooks/use-remote.js'
import type { Feed } from '../live/feed.js'
import { oneLine, patternText } from '../text/format.js'

/** Marks what lies between the start and the end that two texts share. */
function Marked({ text, other }: { text: string; other: string }): VNode {
  const [own, theirs] = [[...text], [...other]]
  const shorter = Math.min(own.length, theirs.length)
  let [start, tail] = [0, 0]
  while (start < shorter && own[start] === theirs[start]) start++
  while (start + tail < shorter && own.at(-1 - tail) === theirs.at(-1 - tail)) tail++
  const part = (from: number, to?: number): string => own.slice(from, to).join('')
  const end = own.length - tail
  return (
    <>
      {part(0, start)}
      {start < end && <mark>{part(start, end)}</mark>}
      {part(end)}
    </>
  )
}

function Difference({ mismatch: { field, expected, actual, hint } }: { mismatch: Mismatch }): VNode {
  const isCondition = field.startsWith('responses.')
  const isMissing = actual === null && hint?.startsWith(MISSING)
  const show = isCondition || field === 'method' || field === 'path' ? patternText : quoted
  const [got, wanted] = [show(actual), show(expected)]
  const isWorded = isCondition || isMissing
  return (
    <>
      <tr class="differs">
        <th scope="row">{oneLine(field)}</th>
        <td>{isWorded ? <mark>{oneLine(hint ?? '')}</mark> : <Marked text={got} other={wanted} />}</td>
        <td>{isWorded ? wanted : <Marked text={wanted} other={got} />}</td>
      </tr>
      {hint && !isWorded && (
        <tr class="differs hint">
          <td />
          <td colSpan={2}>{oneLine(hint)}</td>
        </tr>
      )}
    </>
  )
}

/** A request beside a pair that nearly answered it. */
export function Comparison({ near, request, feed }: { near: NearMiss; request: ShownRequest; feed: Feed }): VNode {
  const definition = useRemote(feed, 'GET /pairs/*id', [], { id: `${near.id}.json` }).value
  const pattern = child(definition, 'request') ?? valueAt(definition, ['requests', 'default'])
  const agreeing = (['method', 'path'] as const).filter((name) => !near.mismatches.some(({ field }) => field === name))
  return (
    <table class="comparison">
      <thead>
        <tr>
          <th scope="col">Field</th>
          <th scope="col">This request</th>
          <th scope="col">
            <PairLink id={near.id} />
          </th>
        </tr>
      </thead>
      <tbody class="mono">
        {agreeing.map((field) => (
          <tr key={field}>
            <th scope="row">{field}</th>
            <td>{oneLine(request[field], 400)}</td>
            <td>{pattern && patternText(child(pattern, field))}</td>
          </tr>
        ))}
        {near.mismatches.map((mismatch) => (
          <Difference key={mismatch.field} mismatch={mismatch} />
        ))}
      </tbody>
    </table>
  )
}
