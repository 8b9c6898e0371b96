import type { ErrorObject, SchemaObject } from 'ajv'
import type { DataValidationCxt } from 'ajv/dist/types/index.js'
import { didYouMean } from '../value/nearest.js'
import { quoted } from '../value/printable.js'
import { bounded, compileRegex } from '../value/regex.js'
import { isMap, mapOf, withPlainNumbers } from '../value/value.js'
import {
  discriminatorOf,
  discriminatorValues,
  isMarked,
  isNullable,
  keywordIn,
  mappedValues,
  propertiesIn,
  schemaParts,
  TYPES,
} from './schema-parts.js'
import type { SpecNode } from './spec-node.js'

/** The custom keyword whose value is a Check. */
export const CHECK = 'x-check'
export type Check = (data: unknown, context: DataValidationCxt | undefined) => ErrorObject[]

export interface Alternative {
  schema(): SchemaObject | boolean
  /** The values of the discriminator that stand for it. */
  names: string[]
  /** Whether a `mapping` gives those. */
  isMapped: boolean
  /** The fields that it requires, as one text. */
  requires: string
}

interface Checks {
  deferred(schema: SpecNode): Check
  choice(alternatives: Alternative[], exclusive: boolean, discriminator: string | undefined): Check
}

/** What a schema has from the others that apply to the same value. */
interface Surroundings {
  enclosing: unknown[]
  /** Properties that do not travel in this direction, and so are not required. */
  exempt: string[]
  /** The properties of all that one `allOf` joins. Authors mean `additionalProperties: false` to let them through. */
  joined: string[]
  /** `unevaluatedProperties` must see into each alternative, so that Ajv has to run them itself. */
  tracksEvaluated: boolean
}

const NUMBER_KEYWORDS = /^((min|max)(imum|Length|Items|Properties|Contains)|exclusiveM(in|ax)imum|multipleOf)$/
const MEMBER_KEYWORDS = /^(items|contains|propertyNames|additionalProperties|unevaluated(Items|Properties))$/
const COMBINING_KEYWORDS = ['$ref', 'allOf', 'anyOf', 'oneOf', 'not', 'if', 'dependentSchemas']

/** Patterns are written for many regex dialects. Undefined if JavaScript can make nothing of one. */
export function schemaRegex(pattern: string): RegExp | undefined {
  for (const flags of ['u', '']) {
    try {
      return compileRegex(pattern, flags)
    } catch {
      // Unicode mode refuses needless escapes such as \_, which are common.
    }
  }
  return undefined
}

/** For values from outside. An unreadable pattern takes anything. */
export function boundedSchemaRegex(pattern: string): RegExp {
  return bounded(schemaRegex(pattern) ?? /(?:)/)
}

/** Why a keyword of a schema has no effect, where its author would expect one. */
export function whyIgnored({ key, value }: SpecNode): string | undefined {
  if (typeof value !== 'string') return undefined
  if (key === 'type' && value !== 'file' && !TYPES.includes(value))
    return `${quoted(value)} is no type, so it is ignored${didYouMean(value, TYPES)}`
  return key === 'pattern' && !schemaRegex(value) ? 'JavaScript cannot read this pattern, so it is ignored' : undefined
}

/** Rewrites a schema of any OpenAPI version as JSON Schema 2020-12 with no references. A malformed keyword is left out. */
export class JsonSchemaWriter {
  constructor(
    private readonly exemptMark: 'readOnly' | 'writeOnly',
    private readonly checks: Checks,
  ) {}

  write(
    schema: SpecNode,
    around: Surroundings = { enclosing: [], exempt: [], joined: [], tracksEvaluated: false },
  ): SchemaObject | boolean {
    if (!isMap(schema.value) || around.enclosing.includes(schema.value)) return schema.value !== false
    const properties = propertiesIn(schemaParts([schema]))
    const exempt = [...properties].filter(([, each]) => isMarked(each, this.exemptMark))
    const inside: Surroundings = {
      enclosing: [...around.enclosing, schema.value],
      exempt: [...around.exempt, ...exempt.map(([name]) => name)],
      joined: [...around.joined, ...properties.keys()],
      tracksEvaluated: around.tracksEvaluated || schema.entries.some(({ key }) => key.startsWith('unevaluated')),
    }
    const { target } = schema
    const keywords = schema.isReference && !schema.file.readsRefSiblings ? [] : schema.entries
    const allOf = [
      ...(target ? [this.write(target, inside)] : []),
      ...keywords.flatMap((keyword) => this.#combined(keyword, inside)),
    ]
    const written: SchemaObject = Object.assign(
      {},
      ...keywords.map((keyword) => this.#keyword(keyword, schema, inside)),
    )
    if (allOf.length > 0) written.allOf = allOf
    if (written.additionalProperties === false)
      written.properties = { ...mapOf(inside.joined.map((name) => [name, true])), ...written.properties }
    return isNullable(schema) ? { if: { type: 'null' }, else: written } : written
  }

  #combined(keyword: SpecNode, inside: Surroundings): (SchemaObject | boolean)[] {
    const { key } = keyword
    if (key === 'allOf') return keyword.items.map((member) => this.write(member, inside))
    if (key !== 'oneOf' && key !== 'anyOf') return []
    const members = keyword.items
    const apart = { ...inside, joined: [] }
    // A subtype may include the parent that lists it. The choice has been made then.
    if (members.length === 0 || members.some(({ resolved }) => inside.enclosing.includes(resolved.value))) return []
    if (inside.tracksEvaluated) return [{ [key]: members.map((member) => this.write(member, apart)) }]
    const discriminator = discriminatorOf(keyword)
    const alternatives = members.map((member) => ({
      schema: () => this.write(member, apart),
      names: discriminator.exists ? discriminatorValues(discriminator, member) : [],
      isMapped: mappedValues(discriminator, member).length > 0,
      requires: keywordIn(schemaParts([member]), 'required')
        .flatMap(({ texts }) => texts)
        .sort()
        .join(),
    }))

    return [{ [CHECK]: this.checks.choice(alternatives, key === 'oneOf', discriminator.get('propertyName').text) }]
  }

  #keyword(keyword: SpecNode, schema: SpecNode, inside: Surroundings): SchemaObject | undefined {
    const { key, value, number } = keyword
    const each = (write: (entry: SpecNode) => unknown): SchemaObject => ({
      [key]: mapOf(keyword.resolved.entries.map((entry) => [entry.key, write(entry)])),
    })
    if (NUMBER_KEYWORDS.test(key)) {
      // Before 3.1, exclusiveMinimum is a switch on minimum.
      const exclusive = `exclusiveM${key.slice(1)}`
      return number === undefined ? undefined : { [schema.is(exclusive) ? exclusive : key]: number }
    }
    if (Array.isArray(value) && (key === 'prefixItems' || key === 'items'))
      return { prefixItems: keyword.items.map((item) => this.#member(item)) }
    if (MEMBER_KEYWORDS.test(key)) return { [key]: this.#member(keyword) }
    switch (key) {
      case 'type': {
        const types = [keyword.text ?? keyword.items.map(({ value }) => String(value))].flat()
        return types.length > 0 && types.every((type) => TYPES.includes(type)) ? { type: types } : undefined
      }
      case 'enum':
        return keyword.items.length > 0 ? { enum: withPlainNumbers(value) } : undefined
      case 'const':
        return { const: withPlainNumbers(value) }
      case 'format':
      case 'pattern':
        return typeof value === 'string' ? { [key]: value } : undefined
      case 'uniqueItems':
        return { uniqueItems: value === true }
      case 'required':
        return { required: keyword.texts.filter((name) => !inside.exempt.includes(name)) }
      case 'dependentRequired':
        return each(({ texts }) => texts)
      case 'properties':
      case 'patternProperties':
        return each((property) => this.#member(property))
      case 'dependentSchemas':
        return each((dependent) => this.write(dependent, inside))
      case 'not':
      case 'if':
        return keyword.resolved.exists
          ? { [key]: this.write(keyword, { ...inside, exempt: [], joined: [] }) }
          : undefined
      case 'then':
      case 'else':
        return { [key]: this.write(keyword, inside) }
      default:
        return undefined
    }
  }

  /** The schema of a property or an item. One that could lead back to its owner is left for when a value reaches it. */
  #member(schema: SpecNode): SchemaObject | boolean {
    const combines = COMBINING_KEYWORDS.some((keyword) => schema.get(keyword).exists)
    return combines ? { [CHECK]: this.checks.deferred(schema) } : this.write(schema)
  }
}
