import { child, isMap, mapOf, type Path, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { isCursorName } from '../../openapi/last-page.js'
import { ABSENT_ON_SUCCESS } from '../../openapi/sampler.js'
import { withSoundFields } from '../items/repair.js'
import type { Seed } from '../items/seeds.js'
import { shownBy, type Use } from '../model/model.js'
import { ANY_ID, TOKEN } from '../names.js'
import { hasTypeOf, type Shape } from '../shape.js'
import { call, except, member, tag } from '../template-text.js'
import { believable, type Echo, echoed, type Lookup } from './echo.js'

export interface AnswerPlace {
  use: Use
  seed: Seed
  /** What templates call the item, or the list. */
  name: string
  /** Whether that is a list, though the operation is no listing. */
  isBatch?: boolean
  echo: Echo
  fromRequest(target: Shape): Lookup[]
}

/** The template of an operation's JSON: its canned envelope, around the item as that operation shows it. */
export function answerOf(canned: Value, answer: Shape, place: AnswerPlace): Value {
  const { use, seed, name, echo, fromRequest, isBatch } = place
  const { shownAt, role, route, collection } = use
  const view = shownBy(use)
  const one = isBatch ? member(name, [0]) : name
  const ownFields = role === 'list' ? [] : [fromItem(one, seed, role === 'delete')]
  if (!shownAt || !view)
    return echoed(
      believable(canned, answer, collection.noun),
      answer,
      route,
      (target) => [...ownFields, ...fromRequest(target)],
      echo,
    )

  const isList = role === 'list' || (isBatch && shownAt.at(-1) === 0)
  const path = isList && role !== 'list' ? shownAt.slice(0, -1) : shownAt
  const left = leftOutOf(view, seed)
  const lacks = (field: string): boolean =>
    view.requires(field) && (!seed.stored.fields.has(field) || left.includes(field) || !seed.stored.isRequired(field))
  const hasOtherId = [collection.address, seed.stored.key].some((id = '') => view.fields.has(id) && left.includes(id))
  const isWhole =
    isList ||
    (!hasOtherId &&
      left.length <= view.fields.size &&
      ![...view.fields.keys()].some((field) => lacks(field) && !view.fields.get(field)?.isMarked('writeOnly')))

  const around = (given: Value | undefined, written: Shape, [step, ...rest]: Path): Value => {
    const shape = typeof step === 'string' ? written.having(step) : written
    if (step === undefined) {
      if (isWhole) return tag(except(isList ? name : one, left))
      const sound = withSoundFields({ ...statedFields(shape), ...(isMap(given) ? given : {}) }, shape)
      return echo.fields(believable(sound, shape, collection.noun), shape, [...ownFields, ...fromRequest(shape)])
    }
    const inner = around(child(given, step), shape.at([step]) ?? shape, rest)
    if (typeof step === 'number') return [inner]
    const isEmpty = Object.keys(given ?? {}).length === 0
    const envelope = believable(
      withSoundFields({ ...(isMap(given) && !isEmpty ? given : statedFields(shape)), [step]: null }, shape, [step]),
      shape,
      collection.noun,
      { isWhole: false },
    )
    const ids: Lookup = (field, own) => (isAboutItem(field, place) ? ownFields[0]?.(field, own) : undefined)
    return { ...echo.fields(envelope, shape, role === 'list' ? [] : [ids, ...fromRequest(shape)], step), [step]: inner }
  }
  return around(canned, answer, path)
}

/** The fields of which a schema says what they are, where there is no example of the whole. */
function statedFields(shape: Shape): ValueMap {
  const isStated = ([name, field]: [string, Shape]): boolean =>
    field.isScalar &&
    !ABSENT_ON_SUCCESS.test(wordsOf(name)) &&
    !isCursorName(name) &&
    (!!field.choices || field.usual !== undefined || field.examples.length > 0 || /^(ok|success|deleted)$/.test(name))
  return mapOf([...shape.fields].filter(isStated).map(([name, field]) => [name, field.sample(name)]))
}

/** Beside the item, a `status` or a `message` is about the call. */
function isAboutItem(field: string, { use }: AnswerPlace): boolean {
  const words = wordsOf(field)
  return (
    TOKEN.test(words) ||
    field === use.collection.address ||
    (ANY_ID.test(words) && words.startsWith(use.collection.noun))
  )
}

/** The stored fields that an answer does not have, or has in another form. */
export function leftOutOf(view: Shape, seed: Seed): string[] {
  const isShown = (name: string): boolean => fits(name, view.fields.get(name), seed)
  return view.fields.size === 0 ? [] : [...seed.stored.fields.keys()].filter((name) => !isShown(name))
}

function fits(name: string, field: Shape | undefined, { stored, items }: Seed): boolean {
  const own = stored.fields.get(name)
  if (!own || !field || field.isMarked('writeOnly')) return false
  if (own.includes(field)) return true
  const isNullSafe = !own.accepts(null) || field.accepts(null)
  return (
    hasTypeOf(own, field) &&
    isNullSafe &&
    items.every((item) => child(item, name) === undefined || field.accepts(item[name] ?? null))
  )
}

function fromItem(item: string, seed: Seed, isRemoved: boolean): Lookup {
  const { stored } = seed
  const { address, noun } = stored.collection
  return (name, field) => {
    const words = wordsOf(name)
    if (isRemoved && words === 'deleted' && field.accepts(true)) return { argument: '', constant: true, isSure: true }
    if (stored.account && TOKEN.test(words) && field.type === 'string')
      return { argument: member(item, [stored.account.token]), isSure: true }
    const id = address ?? stored.key
    const isId = name === id || words === `${noun}_id` || (words === 'id' && !stored.fields.has(name))
    if (isId && field.type === 'string' && stored.fields.get(id)?.type !== 'string')
      return { argument: call('concat', member(item, [id])), isSure: true }
    if (isId && field.isScalar && field.type !== 'string' && stored.fields.get(id)?.type !== field.type)
      return { argument: call('number', member(item, [id])), isSure: false }
    if (isId && hasTypeOf(stored.fields.get(id) ?? field, field) && (name === id || !stored.fields.has(name)))
      return { argument: member(item, [id]), isSure: true }
    const own = stored.fields.get(name)
    const isAlike =
      own &&
      hasTypeOf(own, field) &&
      seed.items.every((one) => (child(one, name) ?? null) === null || field.accepts(one[name] ?? null))
    return isAlike
      ? {
          argument: member(item, [name]),
          isSure: stored.isRequired(name) && (!own.accepts(null) || field.accepts(null)),
        }
      : undefined
  }
}
