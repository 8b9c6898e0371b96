import { RequestPattern } from '../../language/match/request-pattern.js'
import type { MockRequest } from '../../request/mock-request.js'
import { child, type ValueMap } from '../../value/value.js'
import { areExclusive } from './exclusive.js'
import { regexesOverlap } from './regex-overlap.js'

/** What a pair's conditions add to its request. */
export interface Conditions {
  /** An anchored regex that the URL must match. */
  urls?: string | undefined
  state?: [key: string, value: string] | undefined
}

/** The requests that a pair may take. */
export class Reach {
  readonly pattern: RequestPattern
  /** Set if there is just one path. */
  readonly #onlyPath: MockRequest | undefined
  readonly #urls: string | undefined

  constructor(
    readonly request: ValueMap,
    isMount = false,
    readonly conditions: Conditions = {},
  ) {
    this.pattern = new RequestPattern(request, [], () => {}, { depth: isMount ? Number.POSITIVE_INFINITY : 0 })
    const regex = child(request.path, '$regex')
    const isAnchored = typeof regex === 'string' && /^(\(\?\w+\))?\^.*\$$/s.test(regex)
    const plainPath =
      typeof request.path === 'string' && !isMount && /^[\w/-]+\*?$/.test(request.path) ? request.path : undefined
    const paths = isAnchored ? regex : plainPath && `^${plainPath.replace('*', '.*')}$`
    this.#urls = conditions.urls ?? paths?.replace(/\$$/, '(?:\\?.*)?$$')
    const { kind, segments } = this.pattern.path
    const texts = segments.flatMap((segment) => (segment.kind === 'literal' ? [segment.text] : []))
    const decodedPath = `/${texts.map((text) => text.replaceAll('/', '%2F')).join('/')}`
    const isOnePath = kind === 'exact' && texts.length === segments.length
    this.#onlyPath = isOnePath ? ({ segments: texts, decodedPath } as MockRequest) : undefined
  }

  /** False where no request that a client is likely to send matches both. */
  overlaps(other: Reach): boolean {
    const [mine, theirs] = [this.pattern.methods, other.pattern.methods]
    if (mine.length > 0 && theirs.length > 0 && !mine.some((method) => theirs.includes(method))) return false
    const [state, otherState] = [this.conditions.state, other.conditions.state]
    if (state && state[0] === otherState?.[0] && state[1] !== otherState[1]) return false
    return this.#sharesPath(other) && !areExclusive(this.request, other.request) && this.#sharesUrl(other)
  }

  #sharesUrl(other: Reach): boolean {
    const [mine, theirs] = [this.#urls, other.#urls]
    return !mine || !theirs || regexesOverlap(mine, theirs)
  }

  #sharesPath(other: Reach): boolean {
    const [mine, theirs] = [this.pattern.path, other.pattern.path]
    if (this.#onlyPath) return theirs.match(this.#onlyPath) !== undefined
    if (other.#onlyPath) return mine.match(other.#onlyPath) !== undefined
    if (mine.kind === 'exact' && mine.segments.length < theirs.segments.length) return false
    if (theirs.kind === 'exact' && theirs.segments.length < mine.segments.length) return false
    return mine.segments.every((segment, index) => {
      const facing = theirs.segments[index]
      return segment.kind !== 'literal' || facing?.kind !== 'literal' || segment.text === facing.text
    })
  }
}
