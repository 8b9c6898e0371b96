import { DEFAULT } from '../../api/names.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { mayBeRendered } from '../../language/template/template.js'
import { percentDecode } from '../../request/url-text.js'
import { isRepeat } from '../../value/repeat.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { entriesOf, isMap, mapOf, type Value, type ValueMap, valueAt } from '../../value/value.js'
import { endpointOf } from '../endpoint.js'

// What a project knows already of the thing that a path names.

export interface Fixture {
  /** Its dotted path, in parts. */
  keys: string[]
  value: Value
}

const DEEPEST_FIXTURE = 5

/** Gives `lineItems`, `line-item` and `line_items` one spelling. */
export function stem(name: string): string {
  return name
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
    .replace(/ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh|us)es$|(?<!s|u)s$/, '')
}

/** The list, or else the map, that has this name. Of several, the least deep counts. */
export function fixtureNamed(name: string, fixtures: ValueMap): Fixture | undefined {
  const wanted = stem(percentDecode(name))
  const found: Fixture[] = []
  let level: Fixture[] = [{ keys: [], value: fixtures }]
  for (let depth = 0; wanted !== '' && depth < DEEPEST_FIXTURE; depth++) {
    level = level.flatMap(({ keys, value }) =>
      (isMap(value) ? entriesOf(value) : [])
        .filter(([key]) => /^[a-z_][\w-]*$/i.test(key))
        .map(([key, item]) => ({ keys: [...keys, key], value: item })),
    )
    for (const fixture of level) if (stem(fixture.keys.at(-1) ?? '') === wanted) found.push(fixture)
  }
  return found.find(({ value }) => Array.isArray(value)) ?? found.find(({ value }) => isMap(value))
}

export interface Siblings {
  /** What a pair for one of these things answers. */
  item?: ValueMap
  /** What a pair for all of them lists. */
  list?: ValueMap[]
}

/** Takes the path of a collection, such as `/users` or `/users/:id/orders`. */
export function siblingsOf(collection: string, { pairs }: View): Siblings {
  const wanted = shapeOf(collection)
  const name = wanted.slice(wanted.lastIndexOf('/'))
  const found: Siblings & { posted?: ValueMap } = {}
  for (const pair of pairs.values()) {
    const { writtenPath } = pair.pattern
    if (typeof writtenPath !== 'string' || !writtenPath.includes(name.replace('/*', ''))) continue
    const shape = shapeOf(writtenPath)
    const json = shape === wanted || shape === `${wanted}/*` ? usualJson(pair) : undefined
    const reads = pair.pattern.allowsMethod('GET')
    const lists = isMap(json) ? Object.values(json) : [json]
    if (shape !== wanted && isMap(json) && reads) found.item ??= json
    else if (isMap(json) && !reads && json.id !== undefined) found.posted ??= json
    else if (shape === wanted && reads)
      found.list ??= lists.find(
        (list): list is ValueMap[] => Array.isArray(list) && list.length > 0 && list.every(isMap),
      )
  }
  return { item: found.item ?? (found.list ? undefined : found.posted), list: found.list }
}

function shapeOf(path: string): string {
  const segments = path.replace(/\/$/, '').split('/')
  const isId = (segment: string): boolean => /^[:{]/.test(segment) || endpointOf(`/${segment}`).parameters.length > 0
  return segments.map((segment) => (isId(segment) ? '*' : segment)).join('/')
}

/** A pair's JSON for success, less the fields that would not mean the same in another pair. */
function usualJson({ definition, written }: Pair): Value | undefined {
  const response = valueAt(definition, ['responses', DEFAULT]) ?? definition.response
  if (!isMap(response) || !(Number(response.status ?? 200) < 300)) return undefined
  // Imported text only looks like a template.
  const hasTemplates = response.render !== false && !stringifyJson(written).includes('"imports"')
  const isPortable = (text: string): boolean =>
    !mayBeRendered(text) || (hasTemplates && !/\b(request|state)\b/.test(text))
  const portable = (value: Value): Value => {
    if (Array.isArray(value)) return value.filter((item) => typeof item !== 'string' || isPortable(item)).map(portable)
    if (!isMap(value)) return value
    if (hasTemplates && isRepeat(value)) return [portable(value.$item)]
    const kept = entriesOf(value).filter(([key, item]) => [key, typeof item === 'string' ? item : ''].every(isPortable))
    return mapOf(kept.map(([key, item]) => [key, portable(item)]))
  }
  return response.json === undefined ? undefined : portable(response.json)
}
