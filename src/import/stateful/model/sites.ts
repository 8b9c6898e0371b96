import { groupBy } from '../../../value/group-by.js'
import { nounOf, pluralOf, VERBS } from '../names.js'
import type { Shape } from '../shape.js'
import { guessItemPath, isItem, listPathIn } from './envelopes.js'
import { parametersAbove, type Route, type Step, wordBefore } from './route.js'

/** The routes at the path of a list, and at that of its items. */
export interface Site {
  noun: string
  /** The path of its items, or else of its list. */
  steps: Step[]
  /** The parameter that names one item. */
  id: Step | undefined
  /** The parameters before its name. */
  above: Step[]
  onList: Route[]
  onItem: Route[]
}

/** Each path that may be a collection's: first those with items, and of each kind the shortest first. */
export function sitesOf(routes: Route[]): Site[] {
  const byKey = groupBy(
    routes.filter(({ steps }) => steps),
    ({ key }) => key,
  )
  const taken = new Set<string>()
  const take = (key: string): Route[] => {
    const found = taken.has(key) ? [] : (byKey.get(key) ?? [])
    taken.add(key)
    return found
  }
  const paths = [...byKey.values()].map(([{ steps = [] }]) => steps)
  const withItems = paths.filter((steps) => steps.at(-1)?.parameter !== undefined && wordBefore(steps) !== '')
  const sites = withItems.map((steps) => {
    const own = steps.at(-2)
    const others = own?.word ? otherListKeys(own, byKey) : []
    const onList = own?.word ? [own.key, ...others].flatMap(take) : []
    return site(steps, onList, take(steps.at(-1)?.key ?? ''))
  })
  const lists = paths.filter((steps) => steps.at(-1)?.word && !taken.has(steps.at(-1)?.key ?? ''))
  const byDepth = (a: Site, b: Site): number => a.above.length - b.above.length || a.steps.length - b.steps.length
  const bare = lists.map((steps) => site(steps, take(steps.at(-1)?.key ?? ''), []))
  return [...sites.sort(byDepth), ...bare.sort(byDepth)]
}

/** Beside `/pet/{id}`, the list may be at `/pets`, and a new pet may go to `/pet/create`. */
function otherListKeys({ key, word }: Step, byKey: ReadonlyMap<string, Route[]>): string[] {
  const plural = key.replace(/[^/]+$/, (last) => (last === word ? pluralOf(word) : `${last}s`))
  const verbs = ['create', 'add', 'new'].map((verb) => `${key}/${verb}`)
  return [...(plural === key || byKey.has(`${plural}/{}`) ? [] : [plural]), ...verbs]
}

function site(steps: Step[], onList: Route[], onItem: Route[]): Site {
  const noun = nounOf(wordBefore(steps))
  const id = onItem.length > 0 ? steps.at(-1) : undefined
  return { noun, steps, id, above: parametersAbove(steps), onList, onItem }
}

export function listsAt({ onList, noun }: Site): Route[] {
  return onList.filter(({ method, answer }) => method === 'GET' && answer && listPathIn(answer, noun))
}

/** What its answers say that an item is. The one for a single item counts most, unless it says far less than another. */
export function itemAt(site: Site): Shape | undefined {
  const { noun, onList, onItem } = site
  const within = ({ answer }: Route): Shape | undefined => answer?.at(guessItemPath(answer, noun))
  const listed = listsAt(site).map(({ answer }) => answer?.at([...(listPathIn(answer, noun) ?? []), 0]))
  const read = onItem.filter(({ method }) => method === 'GET').map(within)
  const isSaving = ({ method }: Route): boolean => ['POST', 'PUT', 'PATCH'].includes(method)
  const saved = [...onList, ...onItem].filter(isSaving).map(within)
  const [first, ...others] = [...read, ...listed].filter(isItem)
  if (first) return others.find(({ fields }) => fields.size > 3 * first.fields.size) ?? first
  return saved.filter(isItem).sort((a, b) => b.fields.size - a.fields.size)[0]
}

export function endsInVerb({ steps }: Site, verb: keyof typeof VERBS): boolean {
  return VERBS[verb].test(steps.at(-1)?.word ?? '')
}
