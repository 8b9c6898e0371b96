import type { MockRequest } from '../../request/mock-request.js'
import type { Params } from '../../request/raw-request.js'
import { percentDecode } from '../../request/url-text.js'
import { keepingRecent } from '../../value/recent.js'
import { child, isScalar, mapValues, type Path, setKey, type Value } from '../../value/value.js'
import type { MatchTools, Report } from './match-tools.js'
import { regexArgument } from './operators.js'
import { literalPrefix, parseSegment, type Segment } from './path-segments.js'
import { joinSpans, rankOf, spans } from './spanning-segments.js'
import { compileMatcher } from './value-matcher.js'

export interface PathPattern {
  kind: 'exact' | 'wildcard' | 'mount' | 'operator' | 'any'
  /** What every matching path begins with. Only an `exact` pattern ends there. */
  segments: Segment[]
  /** The path as a request would send it, if it has no parameter and needs no percent-encoding. */
  literal: string | undefined
  /** Sorts the more specific pattern first. */
  rank: string
  /** The most segments that a mount takes. */
  longest?: number
  match(request: MockRequest): Params | undefined
}

export const NO_PARAMS: Params = Object.freeze({})
/** Pairs that share a segment's object find it in the processor's cache. */
const sharedSegment = keepingRecent(500, parseSegment)
const ANY_PATH: PathPattern = { kind: 'any', segments: [], literal: undefined, rank: '6', match: () => NO_PARAMS }

/** A mount claims its path, and `depth` segments below it. */
export function compilePath(written: Value | undefined, depth: number, at: Path, tools: MatchTools): PathPattern {
  const { report } = tools
  const isMount = depth > 0
  if (isMount && typeof written !== 'string') {
    report({ at, message: 'resource, tus and uploads need a plain path to be mounted on, such as /files' })
  }
  if (written === undefined) return ANY_PATH
  if (typeof written !== 'string') return operatorPath(written, at, tools)
  if (!written.startsWith('/') && written !== '*') {
    report({ at, message: `a path starts with "/" and has no host, as in "/users/:id"` })
  }
  const parts = (isMount ? written.replace(/\/?\*?$/, '') : written).split('/').slice(written === '*' ? 0 : 1)
  const tail = !isMount && written.endsWith('*') ? percentDecode(parts.pop()?.slice(0, -1) ?? '') : undefined
  const segments = parts.map(sharedSegment)
  const rank = rankOf(segments)
  if (segments.some(spans)) {
    if (isMount || tail !== undefined)
      report({ at, message: 'a parameter that ends in + cannot go with a mount or a *' })
    return spanningPath(segments, rank)
  }
  const count = segments.length
  if (tail !== undefined) {
    const match = (request: MockRequest): Params | undefined => {
      const params = request.segments[count]?.startsWith(tail) ? matchSegments(segments, request.segments) : undefined
      return params && { ...params, '*': request.segments.slice(count).join('/').slice(tail.length) }
    }
    return { kind: 'wildcard', segments, literal: undefined, rank: rank + (tail ? '3' : '4'), match }
  }
  if (isMount) return mountPath(segments, rank, depth)
  return {
    kind: 'exact',
    segments,
    literal: !/[^0]/.test(rank) && !written.includes('%') ? written : undefined,
    rank,
    match: ({ segments: actual }) => (actual.length === count ? matchSegments(segments, actual) : undefined),
  }
}

function mountPath(segments: Segment[], rank: string, depth: number): PathPattern {
  const longest = segments.length + depth
  const match = ({ segments: actual }: MockRequest): Params | undefined =>
    actual.length - Number(actual.at(-1) === '') <= longest ? matchSegments(segments, actual) : undefined
  return { kind: 'mount', segments, literal: undefined, rank: `${rank}4`, longest, match }
}

function spanningPath(segments: Segment[], rank: string): PathPattern {
  const match = (request: MockRequest): Params | undefined => {
    const joined = joinSpans(segments, request.segments)
    return joined && matchSegments(segments, joined)
  }
  return { kind: 'operator', segments: segments.slice(0, segments.findIndex(spans)), literal: undefined, rank, match }
}

function matchSegments(segments: Segment[], actual: string[]): Params | undefined {
  let params: Record<string, string> | undefined
  for (let index = 0; index < segments.length; index++) {
    const segment = segments[index] as Segment
    const text = actual[index]
    if (segment.kind === 'literal') {
      if (segment.text !== text) return undefined
      continue
    }
    if (!text) return undefined
    params ??= {}
    if (segment.kind === 'parameter') {
      setKey(params, segment.name, text)
      continue
    }
    const found = segment.regex.exec(text)
    if (!found) return undefined
    for (const [position, name] of segment.names.entries()) setKey(params, name, found[position + 1] ?? '')
  }
  return params ?? NO_PARAMS
}

function operatorPath(written: Value, at: Path, tools: MatchTools): PathPattern {
  let isValid = true
  const report: Report = (finding) => {
    isValid = false
    tools.report(finding)
  }
  const { test } = compileMatcher(written, 'text', at, { report, project: tools.project })
  const source = child(written, '$regex')
  const regex = isValid && isScalar(source) ? regexArgument(source) : undefined
  return {
    kind: 'operator',
    segments: regex ? literalPrefix(regex) : [],
    literal: undefined,
    rank: '5',
    match({ decodedPath }) {
      if (!test(decodedPath)) return undefined
      const groups = Object.entries(regex?.exec(decodedPath)?.groups ?? {}).filter(([, text]) => text !== undefined)
      return mapValues(Object.fromEntries(groups), (text) => text.replaceAll('%2F', '/'))
    },
  }
}

/** The parameters that these paths can give. Undefined if one is a regex. */
export function parameterNames(paths: PathPattern[]): string[] | undefined {
  if (paths.some(({ kind }) => kind === 'operator')) return undefined
  const namesOf = (segment: Segment): string[] => {
    if (segment.kind === 'literal') return []
    return segment.kind === 'mixed' ? segment.names : [segment.name]
  }
  return paths.flatMap(({ kind, segments }) => [...segments.flatMap(namesOf), ...(kind === 'wildcard' ? ['*'] : [])])
}
