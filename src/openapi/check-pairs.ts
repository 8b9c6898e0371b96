import type { Problem } from '../api/index.js'
import type { Pair } from '../engine/snapshot/pair.js'
import type { Snapshot } from '../engine/snapshot/snapshot.js'
import { parseSegment, type Segment } from '../language/match/path-segments.js'
import type { RequestPattern } from '../language/match/request-pattern.js'
import { spans } from '../language/match/spanning-segments.js'
import { MockRequest } from '../request/mock-request.js'
import { type Finding, ProblemsError } from '../source/problem.js'
import { locate } from '../source/source-file.js'
import { didYouMean } from '../value/nearest.js'
import { quoted } from '../value/printable.js'
import { isMap, type Path } from '../value/value.js'
import { type Description, loadDescription } from './load-description.js'
import { nameOf, type Operation, REDIRECT_TARGET } from './operation.js'
import type { OperationMatch } from './operation-index.js'
import { mostSpecific, OperationIndex, withMethod } from './operation-index.js'
import { ResponseChecker } from './response-checker.js'
import { locateNotes } from './spec-node.js'

/** What a regex might take for a parameter. */
const PARAMETER_GUESSES = ['1', 'a', 'A', '123e4567-e89b-42d3-a456-426614174000']

/** Where a project's pairs depart from the description in a file, and which of its operations have no pair. */
export function checkPairs(snapshot: Snapshot, path: string): Problem[] {
  let description: Description
  try {
    description = loadDescription(path)
  } catch (error) {
    if (error instanceof ProblemsError) return error.problems
    throw error
  }
  const index = new OperationIndex(description.operations)
  const responses = new ResponseChecker(snapshot.parts)
  const uncovered = new Set(description.operations)
  const problems = [...snapshot.pairs.values()].flatMap((pair) => {
    if (pair.pattern.writtenPath === REDIRECT_TARGET) return []
    const findings: Finding[] = []
    const groups = operationsOf(pair, index, findings)
    for (const operation of groups.flat()) uncovered.delete(operation)
    findings.push(...groups.flatMap((operations) => responses.findings(pair, operations)))
    const { origin } = pair
    const distinct = new Map(findings.map((finding) => [`${finding.at} ${finding.message}`, finding]))
    return origin
      ? locate(
          origin.source,
          [...distinct.values()].map((finding) => ({ ...finding, at: [...origin.at, ...finding.at] })),
        )
      : []
  })
  const missing = [...uncovered].map((operation) => ({
    node: operation.node,
    message: `no pair answers ${nameOf(operation)}`,
  }))
  return [...problems, ...locateNotes([...description.notes, ...missing], 'warning')]
}

/** The operations that a pair answers, in groups: each of its responses must suit some operation of every group. */
function operationsOf({ pattern, definition }: Pair, index: OperationIndex, findings: Finding[]): Operation[][] {
  const at = (key: string): Path => (definition.request ? ['request', key] : ['requests', 'default', key])
  const { path, writtenPath, methods } = pattern
  const shown = typeof writtenPath === 'string' ? writtenPath : quoted(writtenPath ?? '*')
  const segments =
    typeof writtenPath === 'string' && path.kind === 'operator'
      ? writtenPath.slice(1).split('/').map(parseSegment)
      : path.segments
  const isExact = path.kind === 'exact' || segments.some(spans)
  const routes = isExact
    ? index.routesOn(segments.map((segment) => (segment.kind === 'literal' ? segment.text : null)))
    : index.routes.filter((route) => takesPathOf(pattern, route))
  const [first] = routes
  if (!first) {
    const known = index.routes.map(({ operation }) => `${operation.bases[0]}${operation.path}`)
    const hint = isExact ? didYouMean(shown.replace(/(?<=\/):(\w+)/g, '{$1}'), new Set(known)) : ''
    findings.push(
      path.kind === 'operator' && !isExact
        ? { at: at('path'), severity: 'warning', message: `no path of the description was found to match ${shown}` }
        : { at: at('path'), message: `the description has no path ${shown}${hint}` },
    )
    return []
  }
  if (first.lacksBase) {
    const message = `the description has this path below ${first.operation.bases[0]}`
    findings.push({ at: at('path'), severity: 'warning', message })
  }
  const answered = (method: string): Operation[] => {
    const own = withMethod(routes, method)
    const alike = own.filter((route) => hasParametersOf(segments, route) && asksForSelectors(pattern, route))
    return (isExact ? mostSpecific(alike.length > 0 ? alike : own) : own).map(({ operation }) => operation)
  }
  const described = [...new Set(routes.map(({ operation }) => operation.method))]
  const groups =
    methods.length > 0
      ? methods.map(answered)
      : [described.filter((method) => pattern.allowsMethod(method)).flatMap(answered)]
  for (const [position, group] of groups.entries()) {
    const method = methods[position] ?? 'such method'
    // Descriptions seldom list the OPTIONS of CORS.
    if (group.length > 0 || method === 'OPTIONS') continue
    findings.push({
      at: at('method'),
      message: `the description has no ${method} on ${shown}, only ${described.join(', ')}`,
    })
  }
  return groups.filter((group) => group.length > 0)
}

/** Tells `{id}`, `{id}.json` and `{id}.xml` apart, each of which a pair's parameter would fit. */
function hasParametersOf(written: Segment[], { segments }: OperationMatch): boolean {
  const shapeOf = (segment: Segment | undefined): string | undefined =>
    segment?.kind === 'mixed' ? segment.regex.source : segment?.kind
  return written.every((segment, index) => segment.kind === 'literal' || shapeOf(segment) === shapeOf(segments[index]))
}

function asksForSelectors({ fields }: RequestPattern, { operation }: OperationMatch): boolean {
  const patterns = fields.flatMap(({ expected }) => (isMap(expected) ? Object.entries(expected) : []))
  return operation.selectors.every(({ name, value }) =>
    patterns.some(
      ([key, own]) => key.toLowerCase() === name.toLowerCase() && (value === undefined || String(own) === value),
    ),
  )
}

function takesPathOf(pattern: RequestPattern, { segments }: OperationMatch): boolean {
  return PARAMETER_GUESSES.some((guess) => {
    const texts = segments.map((segment, position) => {
      const own = pattern.path.segments[position]
      if (segment.kind === 'literal') return segment.text
      return own?.kind === 'literal' ? own.text : guess
    })
    const url = `/${texts.map((text) => encodeURIComponent(Buffer.from(text).toString())).join('/')}`
    const raw = {
      method: 'GET',
      url,
      rawHeaders: [],
      httpVersion: '1.1',
      remoteAddress: '',
      content: undefined,
      form: undefined,
    }
    return pattern.path.match(new MockRequest(raw))
  })
}
