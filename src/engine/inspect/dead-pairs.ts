import type { Problem } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import type { PathPattern } from '../../language/match/path-pattern.js'
import type { Segment } from '../../language/match/path-segments.js'
import { byPrecedence } from '../../language/match/precedence.js'
import type { RequestPattern } from '../../language/match/request-pattern.js'
import { hasOperator } from '../../language/match/value-matcher.js'
import { mapPaced } from '../../system/pacer.js'
import { deepEqual } from '../../value/compare.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, child, entriesOf, isMap, type Value } from '../../value/value.js'
import { INSTALLED } from '../feature.js'
import { locateInPair } from '../snapshot/compile-file.js'
import type { Pair } from '../snapshot/pair.js'
import type { Snapshot } from '../snapshot/snapshot.js'
import { advantage } from './explain.js'

/** Of the many pairs of one path, so many are tried against each: the first, and one that is written alike. */
const MOST_RIVALS = 200

const known = new WeakMap<Snapshot, Promise<Problem[]>>()

/** Warns of pairs and responses that can never answer, where that is certain, and of what the features' checks find. */
export function deadPairs(snapshot: Snapshot, { isThorough = false } = {}): Promise<Problem[]> {
  const problems =
    (isThorough ? undefined : known.get(snapshot)) ??
    mapPaced(snapshot.pairs.values(), (pair) => [...shadowed(pair, snapshot), ...deadResponses(pair)]).then((lists) =>
      [
        ...lists,
        snapshot.check?.(snapshot) ?? [],
        ...INSTALLED.map(({ checkProject }) => checkProject?.(snapshot, isThorough) ?? []),
      ].flat(),
    )
  known.set(snapshot, problems)
  return problems
}

const twins = new WeakMap<readonly Pair[], Map<string, Pair>>()

/** The first of a group whose request is written just like a pair's. */
function twinIn(group: readonly Pair[], pair: Pair): Pair | undefined {
  const keyOf = ({ definition }: Pair): string =>
    stringifyJson(definition.request ?? child(definition.requests, DEFAULT))
  const byRequest = twins.get(group) ?? new Map(group.toReversed().map((other) => [keyOf(other), other]))
  twins.set(group, byRequest)
  return byRequest.get(keyOf(pair))
}

function shadowed(pair: Pair, { index }: Snapshot): Problem[] {
  // A served description is there to be overridden.
  if (pair.origin?.source.isDerived) return []
  const sample = pair.pattern.path.segments.map((segment) => (segment.kind === 'literal' ? segment.text : '\0'))
  const rivals = index
    .groups(sample)
    .flatMap(({ all }) =>
      all.length <= MOST_RIVALS ? all : [...all.slice(0, MOST_RIVALS), ...asList(twinIn(all, pair))],
    )
  const winner = rivals.find(
    (rival) => rival.responses.alwaysApplies && byPrecedence(rival, pair) < 0 && covers(rival.pattern, pair.pattern),
  )
  if (!winner) return []
  const message = `"${pair.id}" can never win: "${winner.id}" (${winner.file}) matches all of its requests and ${advantage(winner, pair)}`
  return locateInPair(pair, {
    at: [pair.definition.request ? 'request' : 'requests'],
    onKey: true,
    severity: 'warning',
    message,
  })
}

function deadResponses(pair: Pair): Problem[] {
  const { conditionals, times } = pair.responses
  return conditionals.flatMap(({ name, condition }, position) => {
    const earlier = conditionals
      .slice(0, position)
      .find(
        (other) =>
          !other.continues && !times?.has(other.name) && [condition.source, 'true'].includes(other.condition.source),
      )
    const message = `the response "${name}" can never be chosen: "${earlier?.name}" comes first and applies whenever it does`
    return earlier ? locateInPair(pair, { at: ['responses', name], onKey: true, severity: 'warning', message }) : []
  })
}

/** Whether every request that matches `narrow` also matches `wide`. */
function covers(wide: RequestPattern, narrow: RequestPattern): boolean {
  const takes = (method: string): boolean =>
    method === 'HEAD' ? wide.methods.includes(method) : wide.allowsMethod(method)
  const coversMethods = narrow.methods.length > 0 ? narrow.methods.every(takes) : wide.writtenMethod === undefined
  const samePath = deepEqual(wide.writtenPath, narrow.writtenPath) && longestOf(wide.path) === longestOf(narrow.path)
  return (
    coversMethods &&
    (samePath || coversPath(wide.path, narrow.path)) &&
    wide.fields.every(({ source, expected }) => {
      const other = narrow.fields.find((field) => field.source === source)
      return (source !== 'params' || samePath) && isSubset(expected, other?.expected)
    })
  )
}

function coversPath(wide: PathPattern, narrow: PathPattern): boolean {
  if (wide.kind === 'any') return true
  if (
    wide.kind === 'operator' ||
    !wide.segments.every((segment, index) => coversSegment(segment, narrow.segments[index]))
  )
    return false
  if (wide.kind === 'exact') return narrow.kind === 'exact' && narrow.segments.length === wide.segments.length
  if (wide.kind === 'mount') return longestOf(narrow) <= longestOf(wide)
  const goesOn = narrow.segments.length > wide.segments.length || narrow.kind === 'wildcard'
  // A rank that ends in 3 belongs to a wildcard with text before the star.
  return goesOn && !wide.rank.endsWith('3')
}

function longestOf({ kind, segments, longest = Number.POSITIVE_INFINITY }: PathPattern): number {
  return kind === 'exact' ? segments.length : longest
}

function coversSegment(wide: Segment, narrow: Segment | undefined): boolean {
  if (!narrow) return false
  if (wide.kind === 'parameter') return narrow.kind !== 'literal' || narrow.text !== ''
  if (wide.kind === 'literal') return narrow.kind === 'literal' && narrow.text === wide.text
  return narrow.kind === 'literal'
    ? wide.regex.test(narrow.text)
    : narrow.kind === 'mixed' && narrow.regex.source === wide.regex.source
}

function isSubset(wide: Value, narrow: Value | undefined): boolean {
  if (!isMap(wide) || !isMap(narrow) || [wide, narrow].some(hasOperator)) return deepEqual(wide, narrow)
  return entriesOf(wide).every(([key, value]) => isSubset(value, child(narrow, key)))
}
