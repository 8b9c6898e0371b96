import { jsonIn } from '../../../value/parse-json.js'
import { isMap, type Value } from '../../../value/value.js'
import type { Section } from '../../conversion/section.js'
import { unsupported } from '../../conversion/unsupported.js'
import { parseJayway } from '../jayway/parse.js'
import { isDefinite, type Step } from '../jayway/syntax.js'
import { patternAlong, testPattern } from '../jayway/to-pattern.js'
import { standardPath } from '../jayway/to-standard.js'
import { equalToJson } from './equal-to-json.js'
import { ABSENT, allOf, anyOf, not, PRESENT } from './patterns.js'

const NOT_EMPTY = not(anyOf([ABSENT, null, { $length: 0 }]))
const HAS_VALUE = not(anyOf([ABSENT, null, { $exact: [] }]))

/** What `matchesJsonPath` asks for: that some result of the path matches each leaf or, if negated, that none does. */
export interface Selection {
  steps: Step[]
  leaves: Value[]
  isNegated?: boolean
}

/** `textPattern` converts the matcher that stands beside the expression. */
export function selectionOf(matcher: Section, textPattern: (inner: Section) => Value): Selection {
  if (!isMap(matcher.value('matchesJsonPath'))) {
    const steps = parseJayway(matcher.text('matchesJsonPath') ?? '')
    return { steps, leaves: [isDefinite(steps) ? NOT_EMPTY : PRESENT] }
  }
  const inner = matcher.section('matchesJsonPath')
  const steps = parseJayway(inner.text('expression') ?? inner.fail('expression', 'is missing'))
  if (inner.value('absent') !== undefined)
    return { steps, leaves: [isDefinite(steps) ? HAS_VALUE : PRESENT], isNegated: true }
  if (inner.has('equalToJson')) return { steps, leaves: jsonLeaves(inner, steps) }
  if (inner.keys.some((key) => /"\s+:/.test(String(inner.peek(key))))) {
    inner.omitRecurring('', 'a map is compared as JSON without spaces, where WireMock indents it')
  }
  return { steps, leaves: [{ $asText: textPattern(inner) }] }
}

function jsonLeaves(inner: Section, steps: Step[]): Value[] {
  if (isDefinite(steps)) {
    const pattern = equalToJson(inner)
    // The JSON may also be held in a string.
    return [anyOf([pattern, { $json: pattern }])]
  }
  const written = inner.value('equalToJson')
  const expected = typeof written === 'string' ? jsonIn(written) : written
  if (!Array.isArray(expected) || expected.length === 0)
    unsupported('the results are a list, and equalToJson has no items')
  inner.omitRecurring('', 'looser: each item must be among the results of the JSONPath, in any order and beside others')
  return expected.map((item) => equalToJson(inner, item))
}

/** As a pattern for the JSON value, which can stand anywhere. */
export function selectionPattern({ steps, leaves, isNegated }: Selection): Value {
  const pattern = allOf(leaves.map((leaf) => patternAlong(steps, leaf)))
  return isNegated ? not(pattern) : pattern
}

/** As entries of `jsonpath`. Filters become patterns where they can, because Jayway's do more than the standard's. */
export function selectionQueries({ steps, leaves, isNegated }: Selection, matcher: Section): [string, Value][] {
  const lastOpen = steps.findLastIndex(({ kind }) => kind === 'descent' || kind === 'selector' || kind === 'wildcard')
  const firstTest = steps.findIndex(({ kind }, at) => at > lastOpen && (kind === 'filter' || kind === 'length'))
  const [head, tail] = firstTest === -1 ? [steps, []] : [steps.slice(0, firstTest), steps.slice(firstTest)]
  if (isNegated && isDefinite(head)) {
    return [[standardPath(head), selectionPattern({ steps: tail, leaves, isNegated })]]
  }
  if (isNegated) return [[standardPath(steps), ABSENT]]
  if (head.at(-1)?.kind !== 'descent') return leaves.map((leaf) => [standardPath(head), patternAlong(tail, leaf)])
  return leaves.map((leaf) => filterAtAnyDepth(head, tail, leaf, matcher))
}

/** `$..[?(@.a == 1)]` tests the document too, which `$..*` leaves out and `$..a` does not. */
function filterAtAnyDepth(head: Step[], tail: Step[], leaf: Value, matcher: Section): [string, Value] {
  const [filter] = tail
  const pattern = filter?.kind === 'filter' && tail.length === 1 && leaf === PRESENT && testPattern(filter.test)
  const [only, other] = isMap(pattern) ? Object.entries(pattern) : []
  if (only && !other && !only[0].startsWith('$'))
    return [standardPath([...head, { kind: 'key', key: only[0] }]), only[1]]
  matcher.omitRecurring('', 'stricter: a filter after ".." tests what is inside the value, and not the value itself')
  return [standardPath([...head, { kind: 'wildcard' }]), patternAlong(tail, leaf)]
}
