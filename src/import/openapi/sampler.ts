import { schemaRegex } from '../../openapi/json-schema-writer.js'
import {
  discriminatorOf,
  discriminatorValues,
  isMarked,
  isNullable,
  keywordIn,
  propertiesIn,
  schemaParts,
  typesIn,
} from '../../openapi/schema-parts.js'
import type { SchemaValidator } from '../../openapi/schema-validator.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { deepEqual } from '../../value/compare.js'
import { plausibleValue } from '../../value/plausible/plausible-value.js'
import { isMap, setKey, type Value, type ValueMap, withoutKeys } from '../../value/value.js'
import { wordsOf } from '../../value/words.js'
import { highestOf, lowestOf, sampleMatching, sampleNumber, sampleString } from './sample-scalars.js'

/** Where a value stands within the body. */
interface Place {
  /** The schemas of the values around it. */
  ancestors: unknown[]
  /** How many more levels get their optional parts. */
  optionalDepth: number
  /** Tells apart the items of a list that must be unique. */
  serial: number
  /** Of the nearest field, as `wordsOf` spells it. */
  name: string
}

/** Optional parts are left out from ever higher levels, until the body is small enough to read. */
const ATTEMPTS = { success: attemptsWithin(300), failure: attemptsWithin(100), part: attemptsWithin(30).slice(2) }
const MOST_ERROR_FIELDS = 12
const DEEPEST = 60
const MOST_ALTERNATIVES = 12

/** These would tell a client that a request has failed, or that it has more to do. */
export const ABSENT_ON_SUCCESS =
  /^(errors?|refusal|tool_calls|function_call|incomplete_details|(next|required)_action|last_\w*error|failure_\w+|(deleted|failed|cancell?ed)_at)$/
const FINAL_STATES =
  'succeeded completed complete success successful done finished processed ready active available'.split(' ')

/** Makes up a response body for a schema, from the schema's own examples where it has them. */
export class Sampler {
  readonly #samples = new Map<unknown, Value>()
  #budget = 0
  /** Set once it is clear that what a schema requires has no end. */
  #skipsEndless = false

  constructor(
    private readonly validator: SchemaValidator,
    private readonly outcome: 'success' | 'failure',
    private readonly size: keyof typeof ATTEMPTS = outcome,
  ) {}

  /** `name` is that of a header. */
  sample(schema: SpecNode, name = ''): Value {
    if (name) return this.sampleOf([schema], wordsOf(name))
    const key = (schema.isBareReference && schema.target?.value) || schema.value
    if (!this.#samples.has(key)) this.#samples.set(key, this.sampleOf([schema], ''))
    return this.#samples.get(key) ?? null
  }

  /** The largest value within the budget that meets all the schemas. Each `serial` gives another. */
  sampleOf(schemas: SpecNode[], name: string, serial = 0): Value {
    for (const skipsEndless of [false, true]) {
      this.#skipsEndless = skipsEndless
      for (const { optionalDepth, budget } of ATTEMPTS[this.size]) {
        this.#budget = budget
        const value = this.#value(schemas, { ancestors: [], optionalDepth, serial, name })
        if (this.#budget >= 0 && value !== undefined) return value
      }
    }
    return {}
  }

  /** Undefined where there is no end to what the schemas require, or the budget is spent. */
  #value(schemas: SpecNode[], place: Place, settled: unknown[] = []): Value | undefined {
    if (--this.#budget < 0 || place.ancestors.length > DEEPEST) return undefined
    const parts = schemaParts(schemas)
    const given = this.#given(schemas, parts, place)
    if (given !== undefined) return given
    const choice = [...keywordIn(parts, 'oneOf'), ...keywordIn(parts, 'anyOf')].find(
      ({ value, items }) =>
        items.length > 0 &&
        !settled.includes(value) &&
        !items.some((item) => parts.some((part) => part.value === item.resolved.value)),
    )
    if (choice) return this.#alternative(schemas, choice, place, [...settled, choice.value])
    const types = typesIn(parts)
    const type =
      types.includes('integer') && types[0] === 'number'
        ? 'integer'
        : (types.find((name) => name !== 'null') ?? types[0])
    switch (type) {
      case 'null':
        return null
      case 'boolean':
        return (place.serial % 2 === 0) === plausibleValue({ name: place.name, kind: 'boolean' })
      case 'integer':
      case 'number':
        return sampleNumber(parts, type === 'integer', place.serial, place.name)
      case 'array':
        return this.#list(parts, place)
      case 'object':
      case undefined:
        return this.#map(schemas, parts, place)
      default:
        return sampleString(parts, place.serial, place.name)
    }
  }

  /** A value that the description itself gives. */
  #given(schemas: SpecNode[], parts: SpecNode[], { serial, name }: Place): Value | undefined {
    const isValid = (value: Value): boolean => schemas.every((schema) => this.validator.accepts(schema, value))
    const owners = [...new Set([...schemas.filter(({ isReference }) => isReference), ...parts])]
    // The example of one member of an allOf lacks the fields of the others.
    const isWhole = (owner: SpecNode): boolean =>
      keywordIn(parts, 'properties').every((properties) =>
        schemaParts([owner]).some((part) => part.value === properties.parent?.value),
      )
    const examples = owners.filter((owner) => examplesOf(owner).length > 0 && isWhole(owner)).flatMap(examplesOf)
    const constants = keywordIn(parts, 'const').flatMap(({ value }) => (value === undefined ? [] : [value]))
    const listed = keywordIn(parts, 'enum').flatMap(({ value }) => (Array.isArray(value) ? value : []))
    const defaults = keywordIn(parts, 'default').flatMap(({ value }) =>
      value === undefined || value === null ? [] : [value],
    )
    const fixed = [
      ...constants,
      ...membersByName(name).flatMap((member) => listed.filter((value) => String(value).toLowerCase() === member)),
      ...listed.filter((value) => value !== null),
      ...listed.filter((value) => value === null),
    ]
    if (constants.length > 0) return constants[0]
    // The example of one schema may be ruled out by another, and null is often just an example left empty.
    if (
      serial === 0 &&
      examples.length > 0 &&
      ((schemas.length === 1 && examples[0] !== null) || isValid(examples[0] ?? null))
    )
      return examples[0]
    const valid: Value[] = []
    for (const value of [...examples, ...defaults, ...fixed]) {
      if (!valid.some((other) => deepEqual(other, value)) && isValid(value) && valid.push(value) > serial) return value
    }
    return fixed.length > 0 ? (valid[0] ?? fixed[0]) : undefined
  }

  /** The first alternative that gives a valid value, with null as a last resort. */
  #alternative(schemas: SpecNode[], choice: SpecNode, place: Place, settled: unknown[]): Value | undefined {
    const discriminator = discriminatorOf(choice)
    const tag = discriminator.get('propertyName').text
    const isNull = (member: SpecNode): number => Number(typesIn(schemaParts([member])).join() === 'null')
    const members = choice.items.sort((a, b) => isNull(a) - isNull(b)).slice(0, MOST_ALTERNATIVES)
    let first: Value | undefined
    for (const optionalDepth of new Set([place.optionalDepth, 0])) {
      for (const member of members) {
        const value = this.#value([...schemas, member], { ...place, optionalDepth }, settled)
        if (value === undefined) continue
        const [name] = discriminatorValues(discriminator, member)
        const tagged = tag !== undefined && name !== undefined && isMap(value) ? [{ ...value, [tag]: name }] : []
        const valid = [...tagged, value].find((each) => schemas.every((schema) => this.validator.accepts(schema, each)))
        if (valid !== undefined) return valid
        first ??= value
      }
    }
    return first
  }

  #list(parts: SpecNode[], place: Place): Value | undefined {
    const all = keywordIn(parts, 'items')
    const positional =
      [...keywordIn(parts, 'prefixItems'), ...all].find(({ value }) => Array.isArray(value))?.items ?? []
    const others = [...all.filter(({ value }) => isMap(value)), ...keywordIn(parts, 'contains')]
    const needed = Math.max(0, highestOf(parts, 'minItems'), keywordIn(parts, 'contains').length)
    // A list adds no level of its own, so that a body which is a list is as full as one which is a map.
    const wanted = place.optionalDepth > 0 && others.length > 0 ? 1 : 0
    const length = Math.min(Math.max(needed, positional.length, wanted), lowestOf(parts, 'maxItems'))
    const isUnique = parts.some((part) => part.is('uniqueItems'))
    const list: Value[] = []
    for (let index = 0; index < length; index++) {
      const schemas = index < positional.length ? positional.slice(index, index + 1) : others
      const item = this.#member(schemas, index < needed, { ...place, serial: place.serial + (isUnique ? index : 0) })
      if (item === undefined) return index < needed ? undefined : list
      list.push(item)
    }
    return list
  }

  #map(schemas: SpecNode[], parts: SpecNode[], place: Place): Value | undefined {
    const properties = propertiesIn(parts)
    const others = keywordIn(parts, 'additionalProperties').filter(({ value }) => isMap(value))
    const required = new Set(keywordIn(parts, 'required').flatMap(({ texts }) => texts))
    for (const name of required) if (!properties.has(name)) properties.set(name, others)
    const [pattern] = keywordIn(parts, 'patternProperties').flatMap(({ entries }) => entries)
    const needed = Math.min(highestOf(parts, 'minProperties'), this.#budget)
    const isDictionary = properties.size === 0 && (others.length > 0 || pattern !== undefined)
    for (
      let serial = 0, missing = Math.max(needed - properties.size, Number(isDictionary));
      serial < missing;
      serial++
    ) {
      const regex = pattern && schemaRegex(pattern.key)
      const key = regex ? sampleMatching(regex, serial) : `key${serial + 1}`
      if (key !== undefined) properties.set(key, regex ? [pattern] : others)
    }
    const examples = parts.flatMap(examplesOf).filter(isMap)
    const inside = { ...place, optionalDepth: place.optionalDepth - 1 }
    let room = lowestOf(parts, 'maxProperties') - required.size
    const map: ValueMap = {}
    for (const [name, own] of properties) {
      const isRequired = required.has(name) || Object.keys(map).length < needed
      if (isMarked(own, 'writeOnly') || own.some(({ value }) => value === false)) continue
      if (!required.has(name) && (room-- <= 0 || (place.optionalDepth <= 0 && !isRequired))) continue
      const example =
        own.length === 1 && place.serial === 0 ? examples.find((each) => Object.hasOwn(each, name)) : undefined
      if (this.outcome === 'failure' && !isRequired && isLarge(own)) continue
      const words = wordsOf(name)
      if (!example && this.outcome === 'success' && ABSENT_ON_SUCCESS.test(words)) {
        const isNull = allowsNull(own) && own.every((schema) => this.validator.accepts(schema, null))
        if (isNull) setKey(map, name, null)
        if (isNull || !isRequired) continue
      }
      const value = example?.[name] ?? this.#member(own, isRequired, { ...inside, name: words })
      if (value !== undefined) setKey(map, name, value)
      else if (required.has(name) && !this.#skipsEndless) return undefined
    }
    return this.#withoutConflicts(map, schemas, parts, required)
  }

  /** Optional fields may bring rules that are not followed here, so they go if the whole does not fit. */
  #withoutConflicts(map: ValueMap, schemas: SpecNode[], parts: SpecNode[], required: Set<string>): ValueMap {
    const hasRules = parts.some((part) =>
      ['if', 'not', 'dependentSchemas', 'dependentRequired'].some((key) => part.get(key).exists),
    )
    if (!hasRules) return map
    const optional = Object.keys(map).filter((name) => !required.has(name))
    const candidates = [map, ...optional.map((name) => withoutKeys(map, [name])), withoutKeys(map, optional)]
    return candidates.find((each) => schemas.every((schema) => this.validator.accepts(schema, each))) ?? map
  }

  /** A circular schema ends where it would repeat: an optional part at once, a required one after another round. */
  #member(schemas: SpecNode[], isRequired: boolean, place: Place): Value | undefined {
    const identity = schemas[0]?.value
    const rounds = place.ancestors.filter((ancestor) => ancestor === identity).length
    const inside = { ...place, ancestors: [...place.ancestors, identity], ...(rounds > 0 && { optionalDepth: 0 }) }
    const value = rounds > Number(isRequired) ? undefined : this.#value(schemas, inside)
    if (value !== undefined || !isRequired) return value
    return allowsNull(schemas) ? null : undefined
  }
}

/** The members of an enum that are likelier in an answer than its first. A client polls until a status is final. */
function membersByName(name: string): string[] {
  if (name === 'role') return ['assistant']
  return /(^|_)(status|state)$/.test(name) ? FINAL_STATES : []
}

function attemptsWithin(budget: number): { optionalDepth: number; budget: number }[] {
  return [8, 5, 3, 2, 1, 0].map((optionalDepth) => ({ optionalDepth, budget: optionalDepth > 1 ? budget : 20_000 }))
}

/** An error may name the whole resource that it is about, which would crowd out its message. */
function isLarge(schemas: SpecNode[]): boolean {
  const properties = propertiesIn(schemaParts(schemas, true))
  return properties.size > MOST_ERROR_FIELDS && !properties.has('message')
}

export function allowsNull(schemas: SpecNode[]): boolean {
  const parts = schemaParts(schemas, true)
  return [...schemas, ...parts].some(isNullable) || typesIn(parts).includes('null')
}

function examplesOf(schema: SpecNode): Value[] {
  const examples = [schema.get('example'), ...schema.get('examples').items]
  return examples.flatMap(({ value }) => (value === undefined ? [] : [value]))
}
