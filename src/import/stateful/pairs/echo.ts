import { seededRandom } from '../../../value/random.js'
import { child, isMap, mapOf, type Path, setKey, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { withoutPlaceholders } from '../items/believable.js'
import { keptAs } from '../items/field-types.js'
import { repaired } from '../items/repair.js'
import { addressOf } from '../model/address.js'
import { guessItemPath, inputPathIn } from '../model/envelopes.js'
import { bodyNameOf, parametersOf, type Route, type Step, wordBefore } from '../model/route.js'
import { nounOf, PASSWORD } from '../names.js'
import type { Shape, Shapes } from '../shape.js'
import { argumentFor, call, isNameable, literal, literalKey, member, tag } from '../template-text.js'

/** Something that an answer can repeat. */
export interface Source {
  argument: string
  /** Set where it is always the same, and needs no template. */
  constant?: Value
  /** Whether it always has a value. */
  isSure: boolean
  /** For a map that cannot be repeated whole: where its fields come from. */
  inner?: Lookup
}

/** What a field of an answer, with this name and shape, can repeat. */
export type Lookup = (name: string, field: Shape) => Source | undefined

const MOST_CHOICES = 12

/** Writes canned values as templates that repeat what they can. */
export class Echo {
  hasRepeated = false
  readonly #usual: ValueMap = {}

  /** Has the canned values that a template falls back on, and cannot hold itself. */
  get lets(): ValueMap {
    return Object.keys(this.#usual).length > 0 ? { usual: this.#usual } : {}
  }

  /** Each field of the map takes the first source that has it. */
  fields(canned: Value | undefined, shape: Shape, lookups: Lookup[], skipped?: string | number): ValueMap {
    const given = isMap(canned) ? canned : {}
    const names = new Set([...Object.keys(given), ...(shape.variants.length > 1 ? [] : shape.usualFields)])
    const entries = [...names].flatMap((name): [string, Value][] => {
      const [field, own] = [shape.fields.get(name), child(given, name)]
      const isOpen =
        field && name !== skipped && isNameable(name) && !PASSWORD.test(wordsOf(name)) && !field.isMarked('writeOnly')
      const isKind = shape.variants.length > 1 && field?.choices
      const source = isOpen && !isKind ? lookups.map((lookup) => lookup(name, field)).find(Boolean) : undefined
      if (field && source?.inner && isMap(own)) return [[name, this.fields(own, field, [source.inner])]]
      if (source && !source.inner) return [[name, this.#repeat(source, name, own)]]
      return own === undefined ? [] : [[literalKey(name), literal(own)]]
    })
    return mapOf(entries)
  }

  #repeat({ argument, constant, isSure }: Source, name: string, canned: Value | undefined): Value {
    this.hasRepeated = true
    if (constant !== undefined) return constant
    if (isSure || canned === undefined) return tag(argument)
    let fallback = argumentFor(canned)
    if (fallback === undefined) {
      const key = Object.hasOwn(this.#usual, name) ? `${name}_${Object.keys(this.#usual).length}` : name
      setKey(this.#usual, key, literal(canned))
      fallback = member('usual', [key])
    }
    return tag(call('default', argument, fallback))
  }
}

/** The body of an operation that is no part of a collection, repeating the request. */
export function echoed(
  canned: Value,
  shape: Shape,
  route: Route,
  lookupFor: (target: Shape) => Lookup[],
  echo: Echo,
): Value {
  const path = guessItemPath(shape, nounOf(wordBefore(route.steps ?? [])))
  const along = (value: Value, own: Shape, [step, ...rest]: Path): Value => {
    if (!isMap(value)) return literal(value)
    const fields = echo.fields(value, own, lookupFor(own), step)
    const [inner, field] = [child(value, step ?? ''), own.fields.get(String(step))]
    return step === undefined || inner === undefined || !field
      ? fields
      : { ...fields, [step]: along(inner, field, rest) }
  }
  return along(canned, shape, path)
}

/** The request's path, query and body, as sources for the fields of `target`. */
export function requestLookups(route: Route, target: Shape, shapes: Shapes, read: (step: Step) => string): Lookup[] {
  const { operation, sent, isForm, steps = [] } = route
  const declared = operation.parameters.filter(({ place, name }) => /^(path|query)$/.test(place) && isNameable(name))
  const last = steps.at(-1)?.parameter
  const ownId = last === undefined ? undefined : addressOf(target, nounOf(wordBefore(steps)), last, undefined)
  const inParameters: Lookup = (name, field) => {
    const isNamed = (one: { name: string; place: string }): boolean =>
      wordsOf(one.name) === wordsOf(name) || (one.place === 'path' && one.name === last && name === ownId)
    const parameter = declared.filter(isNamed).sort((a, b) => a.place.localeCompare(b.place))[0]
    if (!parameter || !field.isScalar) return undefined
    const step = parametersOf(steps).find((one) => one.parameter === parameter.name && parameter.place === 'path')
    const argument = step
      ? read(step)
      : member(parameter.place === 'path' ? 'request.params' : 'request.query', [parameter.name])
    const shape = shapes.of([parameter.schema])
    return shape.type === 'array'
      ? undefined
      : converted(argument, shape, field, { isText: true, isSure: parameter.place === 'path' })
  }
  const root = bodyNameOf(route)
  const at = sent && (inputPathIn(sent, target, nounOf(wordBefore(steps))) ?? [])
  const body = at && sent?.at(at)
  return [
    inParameters,
    ...(at && body ? [inBody(member(root, at), body, isForm)] : []),
    ...(sent && at?.length ? [inBody(root, sent, isForm)] : []),
  ]
}

function inBody(root: string, body: Shape, isForm: boolean): Lookup {
  return (name, field) => {
    const own = body.nameLike(name)
    const sent = own !== undefined && isNameable(own) ? body.fields.get(own) : undefined
    if (own === undefined || !sent || sent.isMarked('writeOnly')) return undefined
    const argument = member(root, [own])
    if (field.isScalar)
      return sent.isScalar || sent.type === undefined
        ? converted(argument, sent, field, { isText: isForm, isSure: false })
        : undefined
    const kept = keptAs([sent], field, isForm)
    const isText = /^\W*(\*\W+)?(string|any|map)\W*$/.test(JSON.stringify(kept?.type ?? null))
    if (kept?.isAsSent && (!isForm || isText)) return { argument, isSure: false }
    return field.type === 'object' && sent.fields.size > 0
      ? { argument, isSure: false, inner: inBody(argument, sent, isForm) }
      : undefined
  }
}

function converted(
  argument: string,
  sent: Shape,
  field: Shape,
  { isText, isSure }: { isText: boolean; isSure: boolean },
): Source | undefined {
  const kept = keptAs([sent], field, isText)
  const choices = child(kept?.type, '$oneOf')
  if (!kept) return undefined
  if (Array.isArray(choices)) {
    const listed = choices.length > MOST_CHOICES ? [] : choices.map(argumentFor).filter((one) => one?.startsWith("'"))
    const isListed = call('includes', call('list', ...listed.map(String)), argument)
    return listed.length > 1 ? { argument: call('when', isListed, argument), isSure: false } : undefined
  }
  if (kept.type === 'any' || (kept.isAsSent && !isText)) return { argument, isSure }
  if (kept.type === 'string')
    return {
      argument: isText ? argument : call('when', call('ne', argument, 'null'), call('concat', argument)),
      isSure,
    }
  if (kept.type !== 'boolean') return { argument: call('number', argument), isSure: false }
  return sent.type === 'boolean'
    ? { argument: call('when', call('ne', argument, 'null'), call('eq', argument, 'true')), isSure: false }
    : undefined
}

const believed = new WeakMap<object, Value>()

/** A canned body that meets its schema, with no `string` left in it. Many operations share one. */
export function believable(canned: Value, shape: Shape, owner: string, { isWhole = true } = {}): Value {
  if (typeof canned !== 'object' || canned === null) return repaired(canned, shape, owner) ?? canned
  const spot = {
    name: Array.isArray(canned) ? owner : '',
    owner,
    index: 0,
    random: seededRandom(owner),
    isGiven: false,
    depth: 0,
  }
  const value =
    believed.get(canned) ??
    withoutPlaceholders((isWhole ? repaired(canned, shape, '') : undefined) ?? canned, shape, spot)
  believed.set(canned, value)
  return value
}
