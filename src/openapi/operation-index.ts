import { parseSegment, type Segment } from '../language/match/path-segments.js'
import { joinSpans, rankOf, spans } from '../language/match/spanning-segments.js'
import { compareText } from '../value/compare.js'
import type { Operation } from './operation.js'

/** An operation at one of its base paths. */
export interface OperationMatch {
  operation: Operation
  /** With its base path. */
  path: string
  segments: Segment[]
  /** Whether the base path is left off, as where a client is pointed at the mock's root. */
  lacksBase: boolean
  /** Sorts the more specific route first. */
  rank: string
}

export class OperationIndex {
  readonly routes: OperationMatch[]
  readonly #byLength = new Map<number, OperationMatch[]>()
  readonly #spanning: OperationMatch[]

  constructor(operations: Operation[]) {
    this.routes = operations.flatMap(routesOf).sort((a, b) => compareText(a.rank, b.rank))
    this.#spanning = this.routes.filter(({ segments }) => segments.some(spans))
    for (const route of this.routes.filter(({ segments }) => !segments.some(spans))) {
      const group = this.#byLength.get(route.segments.length) ?? []
      this.#byLength.set(route.segments.length, group)
      group.push(route)
    }
  }

  /** The routes on a path, the most specific first. Text is a decoded segment; null stands for a parameter. */
  routesOn(path: readonly (string | null)[]): OperationMatch[] {
    const group = this.#byLength.get(path.length) ?? []
    const found = [
      ...group.filter(({ segments }) => allFit(segments, path)),
      ...this.#spanning.filter(({ segments }) => allFit(segments, joinSpans(segments, path))),
    ].sort((a, b) => compareText(a.rank, b.rank))
    return found.filter(({ lacksBase }) => lacksBase === found[0]?.lacksBase)
  }
}

/** Those with a method. HEAD is GET where it is not described. */
export function withMethod(routes: OperationMatch[], method: string): OperationMatch[] {
  const own = routes.filter(({ operation }) => operation.method === method)
  return own.length === 0 && method === 'HEAD' ? withMethod(routes, 'GET') : own
}

/** One route, unless the description has the same path twice, as in `/items` and `/items#bulk`. */
export function mostSpecific(routes: OperationMatch[]): OperationMatch[] {
  return routes.filter(({ rank }) => rank === routes[0]?.rank)
}

/** A description's path in the spelling of pairs, where a leading `:` and a final `*` have a meaning. */
export function asPairPath(path: string): string {
  return path.replaceAll('/:', '/%3A').replace(/\*$/, '%2A')
}

function routesOf(operation: Operation): OperationMatch[] {
  const { bases, path } = operation
  // Without its base, a path that begins with a parameter would claim the paths of other APIs.
  const mayLackBase = !bases.includes('') && /^\/[^{]/.test(path)
  const full = bases.flatMap((base) => (base && path === '/' ? [base + path, base] : [base + path]))
  return [...full, ...(mayLackBase ? [path] : [])].map((written, index) => {
    const segments = asPairPath(written).slice(1).split('/').map(parseSegment)
    const lacksBase = index === full.length
    const rank = Number(lacksBase) + rankOf(segments)
    return { operation, path: written, segments, lacksBase, rank }
  })
}

function allFit(segments: Segment[], path: readonly (string | null)[] | undefined): boolean {
  return !!path && segments.every((segment, index) => fits(segment, path[index] ?? null))
}

function fits(segment: Segment, text: string | null): boolean {
  if (segment.kind === 'literal') return segment.text === text
  return text === null || (segment.kind === 'mixed' ? segment.regex.test(text) : text !== '')
}
