import { endpointOf } from '../../../authoring/endpoint.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { groupBy } from '../../../value/group-by.js'
import { wordsOf } from '../../../value/words.js'
import { isPlural, VERBS } from '../names.js'

/** A request, with the ids and names in its path found. */
export interface Call {
  request: MockRequest
  /** The segments of its path, with null for each id or name. */
  pattern: (string | null)[]
  ids: string[]
}

/** After a collection's name, these say what is wanted, and name no item. */
const NO_ID =
  /^(count|total|stats|summary|export|import|bulk|batch|latest|recent|popular|featured|trending|top|random|mine|my|logout|log_out|sign_out|refresh|verify|validate|check|exists|reset|forgot|confirm|upload|download|settings|config|schema|meta|status|health|suggest|autocomplete|lookup|sync|active|archived|public|\w+_password|by_\w+)$/
/** Plurals that are mostly a part of a path, and no collection. */
const NO_COLLECTION =
  /^(apis|settings|preferences|stats|statistics|analytics|metrics|docs|assets|details|utils|services|ws|ops|oauth\d?)$/
const PREFIX = /^(api|rest|v\d\w*|admin|public|internal|auth|app|oauth\d?|static)$/
const PLAIN_WORD = /^[A-Za-z][\w-]*$/

export function keyOf(pattern: Call['pattern']): string {
  return pattern.map((segment) => `/${segment ?? '{}'}`).join('')
}

export function isCollectionName(segment: string | null | undefined): segment is string {
  return !!segment && PLAIN_WORD.test(segment) && isPlural(segment) && !NO_COLLECTION.test(wordsOf(segment))
}

/** `known` are the keys of the lists that the project has. */
export function callsOf(requests: MockRequest[], known: ReadonlySet<string>): Call[] {
  const calls = requests.map((request): Call & { rest: string[] } => {
    const { segments } = request
    return { request, pattern: [], ids: [], rest: segments.at(-1) === '' ? segments.slice(0, -1) : [...segments] }
  })
  for (let open = calls; open.length > 0; ) {
    open = open.filter(({ rest }) => rest.length > 0)
    for (const [key, siblings] of groupBy(open, ({ pattern }) => keyOf(pattern))) {
      const before = siblings[0].pattern.at(-1)
      const names = namesAmong(siblings, before, known.has(key))
      for (const call of siblings) {
        const segment = call.rest.shift() ?? ''
        const isId = looksLikeId(segment) || names.has(segment)
        call.pattern.push(isId ? null : segment)
        if (isId) call.ids.push(segment)
      }
    }
  }
  return calls
}

/** Whether the path ends in a word that says what is wanted. */
export function namesNoItem({ segments }: MockRequest): boolean {
  return isVerb(segments.findLast(Boolean) ?? '')
}

function isVerb(segment: string): boolean {
  return [NO_ID, ...Object.values(VERBS)].some((verbs) => verbs.test(wordsOf(segment)))
}

function looksLikeId(segment: string): boolean {
  return endpointOf(`/${segment}`).parameters.length > 0
}

/** Of the segments that follow one path, those that name an item, as `jake` does after `/profiles`. */
function namesAmong(
  siblings: (Call & { rest: string[] })[],
  before: string | null | undefined,
  isKnown: boolean,
): Set<string> {
  if (!before || !PLAIN_WORD.test(before) || PREFIX.test(wordsOf(before))) return new Set()
  const isName = ([segment, group]: [string, typeof siblings]): boolean => {
    const holdsItems = group.some(({ rest: [, next], request }) =>
      next === undefined ? request.method === 'POST' : looksLikeId(next),
    )
    return segment !== '' && !isVerb(segment) && !(holdsItems && isPlural(segment))
  }
  const names = [...groupBy(siblings, ({ rest: [next = ''] }) => next)].filter(isName).map(([segment]) => segment)
  if (isKnown || isCollectionName(before)) return new Set(names)
  // After a singular, one word could be anything. Two alike are likelier to be names than pages.
  const singulars = names.filter((name) => !isPlural(name))
  const isThing =
    /^(user|profile|member|author|customer|account|post|article|product|tag|category|item|page|team|project)$/.test(
      wordsOf(before),
    )
  return new Set(isThing && singulars.length > 1 ? singulars : [])
}

/** The path of the list that a call is about, if it is about one. */
export function listOf({ pattern }: Call): Call['pattern'] | undefined {
  const [last, before] = [pattern.at(-1), pattern.at(-2)]
  const isList = (name: string | null | undefined): boolean =>
    !!name && PLAIN_WORD.test(name) && !PREFIX.test(wordsOf(name))
  if (last === null) return isList(before) ? pattern.slice(0, -1) : undefined
  if (isCollectionName(last)) return pattern
  if (before === null) return isList(pattern.at(-3)) ? pattern.slice(0, -2) : undefined
  return isCollectionName(before) && VERBS.list.test(wordsOf(last ?? '')) ? pattern.slice(0, -1) : undefined
}
