import { keepingRecent } from '../value/recent.js'
import { child, isMap, isNumeric, type Value } from '../value/value.js'
import { boundedSchemaRegex } from './json-schema-writer.js'
import { isNullable } from './schema-parts.js'
import type { SpecNode } from './spec-node.js'

/** Keywords that limit a value, and that are left to the full validator. */
const OTHER_RULES =
  /^(not|if|multipleOf|exclusiveM.*|contains|prefixItems|patternProperties|propertyNames|(min|max)Properties|dependent.*|unevaluated.*|uniqueItems|discriminator)$/
/** Alternatives within alternatives, or a schema that includes itself, could take without end. */
const MOST_STEPS = 20_000
const DEEPEST = 100

type Rule = (keyword: SpecNode, value: Value) => boolean

/**
 * Tells whether a value is valid by the commonest keywords alone, with nothing compiled. False may also mean that it
 * cannot tell. Most bodies of an import pass here, which saves most of its time and memory.
 */
export class PlainCheck {
  readonly #regexOf = keepingRecent(10_000, boundedSchemaRegex)
  #depth = 0
  #steps = 0
  readonly #rules: Partial<Record<string, Rule>> = {
    type: ({ value: types }, value) => [types].flat().some((type) => hasType(value, type)),
    const: (keyword, value) => keyword.value === value,
    enum: (keyword, value) => Array.isArray(keyword.value) && keyword.value.includes(value),
    format: ({ text }, value) => this.hasFormat(text ?? '', value),
    pattern: ({ text }, value) => typeof value !== 'string' || this.#regexOf(text ?? '').test(value),
    minimum: ({ number = 0 }, value) => !isNumeric(value) || Number(value) >= number,
    maximum: ({ number = 0 }, value) => !isNumeric(value) || Number(value) <= number,
    minLength: ({ number = 0 }, value) => typeof value !== 'string' || [...value].length >= number,
    maxLength: ({ number = 0 }, value) => typeof value !== 'string' || value.length <= number,
    minItems: ({ number = 0 }, value) => !Array.isArray(value) || value.length >= number,
    maxItems: ({ number = 0 }, value) => !Array.isArray(value) || value.length <= number,
    required: ({ texts }, value) => !isMap(value) || texts.every((name) => Object.hasOwn(value, name)),
    items: (keyword, value) => !Array.isArray(value) || value.every((item) => this.fits(keyword, item)),
    allOf: ({ items }, value) => items.every((member) => this.fits(member, value)),
    anyOf: ({ items }, value) => items.some((member) => this.fits(member, value)),
    oneOf: ({ items: [only, other] }, value) => !!only && !other && this.fits(only, value),
    properties: ({ resolved }, value) =>
      !isMap(value) ||
      Object.entries(value).every(([name, item]) => !resolved.get(name).exists || this.fits(resolved.get(name), item)),
    additionalProperties: (keyword, value) => {
      const named = keyword.parent?.get('properties').resolved.value
      const others = isMap(value) ? Object.entries(value).filter(([name]) => child(named, name) === undefined) : []
      return others.every(([, item]) => this.fits(keyword, item))
    },
  }

  constructor(private readonly hasFormat: (format: string, value: Value) => boolean) {}

  fits(schema: SpecNode, value: Value): boolean {
    if (!isMap(schema.value)) return schema.value === true
    if (value === null && isNullable(schema)) return true
    this.#steps = this.#depth === 0 ? 0 : this.#steps + 1
    if (this.#depth > DEEPEST || this.#steps > MOST_STEPS) return false
    const { target } = schema
    const keys = schema.isReference && !schema.file.readsRefSiblings ? [] : Object.keys(schema.value)
    const holds = (key: string): boolean =>
      Object.hasOwn(this.#rules, key) ? !!this.#rules[key]?.(schema.get(key), value) : !OTHER_RULES.test(key)
    this.#depth++
    try {
      return keys.every(holds) && (!target || this.fits(target, value))
    } finally {
      this.#depth--
    }
  }
}

function hasType(value: Value, type: Value | undefined): boolean {
  if (value === null) return type === 'null'
  if (isNumeric(value)) return type === 'number' || (type === 'integer' && Number.isInteger(Number(value)))
  return type === (Array.isArray(value) ? 'array' : typeof value)
}
