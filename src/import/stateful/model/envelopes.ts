import type { Path } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { firstLike, nounOf, OWN_ID, TITLE } from '../names.js'
import { fieldsInCommon, isSameModel, type Shape } from '../shape.js'
import { isNameable } from '../template-text.js'

// Where the items are within a body. A 0 in a path stands for the entries of a list.

const CONTENT =
  /^(data|results?|items?|records?|resources?|response|values?|payload|content|entries|elements|list|rows|objects?|embedded|collection|hits|docs|nodes|body)$/
const ABOUT =
  /^(links?|meta(data)?|paging|pagination|page_info|pageable|sort|order|included|errors?|warnings?|messages?|status|ok|success|code|facets|filters?|context|request_id)$/
const DEEPEST = 2

export function isItem(shape: Shape | undefined): shape is Shape {
  return !!shape && shape.types.includes('object') && shape.hasFields
}

function isItemList(shape: Shape): boolean {
  return shape.type === 'array' && isItem(shape.entry)
}

function membersOf(shape: Shape): [string, Shape][] {
  return shape.types.includes('object') ? [...shape.fields].filter(([name]) => isNameable(name)) : []
}

/** Whether a field of an envelope tells of the call, and holds no item. */
function isAbout(name: string, noun: string): boolean {
  return ABOUT.test(wordsOf(name)) && nounOf(name) !== noun
}

function isNamedFor(noun: string, name: string): boolean {
  const own = nounOf(name)
  return own === noun || own.replace(/_list$/, '') === noun || noun.endsWith(`_${own}`) || own.endsWith(`_${noun}`)
}

/** The one item in an answer, before anything is known of its fields. */
export function guessItemPath(answer: Shape, noun: string, depth = 0): Path {
  if (isItemList(answer)) return [0]
  if (depth === DEEPEST || firstLike(answer.fields.keys(), OWN_ID, `${noun}_id`) !== undefined) return []
  const members = membersOf(answer)
  const inner = members.filter(([name, shape]) => (isItem(shape) || isItemList(shape)) && !isAbout(name, noun))
  const others = members.filter((member) => !inner.includes(member) && !isAbout(member[0], noun))
  const isBare = others.length < 2 && firstLike(answer.fields.keys(), TITLE) === undefined
  const [name, shape] =
    inner.find(([one]) => nounOf(one) === noun) ??
    (isBare ? inner.find(([one]) => CONTENT.test(wordsOf(one))) : undefined) ??
    (inner.length === 1 && others.length === 0 ? inner[0] : undefined) ??
    []
  if (name === undefined || !shape || others.length > 3) return []
  return [name, ...guessItemPath(shape, noun, depth + 1)]
}

/** The list of items in an answer. Undefined if the answer is something else, such as an item that has a list. */
export function listPathIn(answer: Shape, noun: string, depth = 0): Path | undefined {
  if (isItemList(answer)) return []
  const hasId = firstLike(answer.fields.keys(), OWN_ID) !== undefined
  if (hasId && answer.fields.size >= 8) return undefined
  const members = membersOf(answer).filter(([name]) => !isAbout(name, noun))
  const lists = members.filter(([, shape]) => isItemList(shape))
  const named = lists.find(([name]) => nounOf(name) === noun) ?? lists.find(([name]) => isNamedFor(noun, name))
  if (hasId && !named) return undefined
  const texts = members.filter(
    ([name, shape]) => shape.type === 'string' && !/page|next|prev|cursor|ur[li]/i.test(name),
  )
  const [list] =
    named ??
    lists.find(([name]) => CONTENT.test(wordsOf(name))) ??
    (lists.length === 1 && texts.length < 3 && members.length < 12 ? lists[0] : undefined) ??
    []
  if (list !== undefined) return [list]
  const wrappers = members.filter(
    ([name, shape]) => isItem(shape) && (members.length === 1 || CONTENT.test(wordsOf(name)) || isNamedFor(noun, name)),
  )
  for (const [name, shape] of depth < DEEPEST ? wrappers : []) {
    const rest = listPathIn(shape, noun, depth + 1)
    if (rest) return [name, ...rest]
  }
  return undefined
}

function placesIn(shape: Shape, path: Path = []): { path: Path; shape: Shape }[] {
  if (shape.type === 'array') return isItem(shape.entry) ? placesIn(shape.entry, [...path, 0]) : []
  if (!isItem(shape)) return []
  const isDeep = path.filter((step) => step !== 0).length === DEEPEST
  // An item's own fields may hold others of its kind, and are no envelopes.
  const members = isDeep || shape.fields.size > 12 ? [] : membersOf(shape)
  return [{ path, shape }, ...members.flatMap(([name, inner]) => placesIn(inner, [...path, name]))]
}

interface Place {
  path: Path
  shape: Shape
  /** How many of the item's fields it has. */
  common: number
}

/** The parts of a body: first those with the most of an item's fields, and of those the outermost. */
function byLikeness(body: Shape, item: Shape): Place[] {
  const scored = placesIn(body).map((place) => ({ ...place, common: fieldsInCommon(place.shape, item) }))
  return scored.sort((a, b) => b.common - a.common || a.path.length - b.path.length)
}

/** Where an answer has this item. Undefined if it has at most a few of its fields. */
export function itemPathIn(answer: Shape, item: Shape): Path | undefined {
  const [best] = byLikeness(answer, item)
  if (!best) return undefined
  const isMostOfIt = best.common >= 2 && best.common >= 0.6 * best.shape.fields.size
  return isMostOfIt || isSameModel(best.shape, item) ? best.path : undefined
}

/** Where a request has fields of this item. Undefined if it has none. */
export function inputPathIn(sent: Shape, item: Shape, noun: string): Path | undefined {
  if (sent.isFreeForm && sent.type !== 'array') return sent.isScalar ? undefined : []
  const isEnvelope = ({ path: [first], common }: Place): boolean => {
    if (typeof first !== 'string' || nounOf(first) === noun) return true
    // A field that the item has too, such as its `owner`, is a part of it.
    if (item.nameLike(first) !== undefined) return false
    const isAlone = sent.fields.size === 1 || (sent.fields.size <= 3 && common >= 3)
    return isAlone || CONTENT.test(wordsOf(first)) || isNamedFor(noun, first)
  }
  const best = byLikeness(sent, item).find(isEnvelope)
  return best && best.common > 0 ? best.path : undefined
}

/** Where a request has a JSON Patch. */
export function patchPathIn(sent: Shape): Path | undefined {
  const patch = placesIn(sent).find(
    ({ path, shape }) => path.at(-1) === 0 && ['op', 'path'].every((name) => shape.fields.has(name)),
  )
  return patch?.path.slice(0, -1)
}
