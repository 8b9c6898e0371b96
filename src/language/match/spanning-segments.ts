import type { Segment } from './path-segments.js'

/** Whether a segment has a parameter that may hold slashes, as in `{key+}`. */
export function spans(segment: Segment): boolean {
  return 'spans' in segment
}

/**
 * Joins the texts that each spanning segment takes, so that there is one text for each segment. Each but the last ends
 * at the first place where it can. Undefined if the path is too short.
 */
export function joinSpans<Text extends string | null>(
  segments: Segment[],
  path: readonly Text[],
): (Text | string)[] | undefined {
  const last = segments.findLastIndex(spans)
  let spare = path.length - segments.length
  if (spare < 0) return undefined
  let at = 0
  return segments.map((segment, index) => {
    let extra = index === last ? spare : 0
    const next = segments[index + 1]
    if (index < last && spans(segment) && next?.kind === 'literal') {
      while (extra < spare && path[at + extra + 1] !== next.text) extra++
    }
    spare -= extra
    const taken = path.slice(at, at + extra + 1)
    at += taken.length
    return extra === 0 ? (taken[0] as Text) : taken.map((text) => text ?? '_').join('/')
  })
}

const SEGMENT_RANK = { literal: '0', mixed: '1', parameter: '2' }

/** Sorts the more specific path first. After a span, the path that asks for more is the more specific. */
export function rankOf(segments: Segment[]): string {
  let rank = ''
  for (const segment of segments) rank += (spans(segment) ? '3' : '') + SEGMENT_RANK[segment.kind]
  return rank + (segments.some(spans) ? '9' : '')
}
