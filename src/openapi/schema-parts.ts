import { groupBy } from '../value/group-by.js'
import { isMap } from '../value/value.js'
import type { SpecNode } from './spec-node.js'

export const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']

/** The schemas that all hold for one value: these, what they refer to, and the members of their `allOf`. */
export function schemaParts(schemas: SpecNode[], withAlternatives = false): SpecNode[] {
  const parts: SpecNode[] = []
  const seen = new Set<unknown>()
  const add = (schema: SpecNode | undefined): void => {
    if (!schema || !isMap(schema.value) || seen.has(schema.value)) return
    seen.add(schema.value)
    if (!schema.isReference || schema.file.readsRefSiblings) parts.push(schema)
    add(schema.target)
    for (const keyword of withAlternatives ? ['allOf', 'oneOf', 'anyOf'] : ['allOf'])
      if (schema.has(keyword)) schema.get(keyword).items.forEach(add)
  }
  schemas.forEach(add)
  return parts
}

/** Each part's value for a keyword, where it has one. */
export function keywordIn(parts: SpecNode[], keyword: string): SpecNode[] {
  const found: SpecNode[] = []
  for (const part of parts) if (part.has(keyword)) found.push(part.get(keyword))
  return found
}

/** The schemas of each property, in the written order. */
export function propertiesIn(parts: SpecNode[]): Map<string, SpecNode[]> {
  const properties = keywordIn(parts, 'properties').flatMap(({ resolved }) => resolved.entries)
  return groupBy(properties, ({ key }) => key)
}

/** The types that the parts name or, failing that, the one that their keywords suggest. */
export function typesIn(parts: SpecNode[]): string[] {
  const named = keywordIn(parts, 'type')
    .flatMap((type) => type.text ?? type.texts)
    .map((type) => (type === 'file' ? 'string' : type))
    .filter((type) => TYPES.includes(type))
  if (named.length > 0) return named
  const hint = TYPE_HINTS.find(([, keywords]) => keywords.some((keyword) => keywordIn(parts, keyword).length > 0))
  return hint ? [hint[0]] : []
}

const TYPE_HINTS: [type: string, keywords: string[]][] = [
  ['object', ['properties', 'additionalProperties', 'patternProperties', 'required', 'minProperties']],
  ['array', ['items', 'prefixItems', 'contains', 'minItems']],
  ['number', ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']],
  ['string', ['format', 'pattern', 'minLength', 'maxLength']],
]

export function isNullable(schema: SpecNode): boolean {
  return schema.is('nullable') || schema.is('x-nullable')
}

/** Whether a property is marked `readOnly` or `writeOnly`, on itself or on what it refers to. */
export function isMarked(schemas: SpecNode[], mark: string): boolean {
  return [...schemas, ...schemaParts(schemas)].some((part) => part.is(mark))
}

/** The discriminator beside a `oneOf` or `anyOf`, or else that of a parent which all its alternatives extend. */
export function discriminatorOf(choice: SpecNode): SpecNode {
  const own = (choice.parent as SpecNode).get('discriminator')
  if (own.exists) return own
  const [first = [], ...others] = choice.items.map((member) => keywordIn(schemaParts([member]), 'discriminator'))
  return first.find(({ value }) => others.every((found) => found.some((one) => one.value === value))) ?? own
}

/** The values of a discriminator's property that stand for one of the alternatives. */
export function discriminatorValues(discriminator: SpecNode, schema: SpecNode): string[] {
  const mapped = mappedValues(discriminator, schema)
  if (mapped.length > 0) return mapped
  const own = constantsOf(schema, discriminator.get('propertyName').text ?? '')
  const name = modelName(schema.get('$ref').text)
  // A list that the alternatives share does not tell them apart.
  if (own.length > 0 && !own.includes(name ?? '')) return own
  return name === undefined ? [] : [name]
}

export function mappedValues(discriminator: SpecNode, schema: SpecNode): string[] {
  const name = modelName(schema.get('$ref').text)
  const { entries } = discriminator.get('mapping')
  return entries.filter(({ text }) => name !== undefined && modelName(text) === name).map(({ key }) => key)
}

/** The values to which a schema limits one of its properties. */
export function constantsOf(schema: SpecNode, property: string): string[] {
  const parts = schemaParts(propertiesIn(schemaParts([schema])).get(property) ?? [])
  const lists = [...keywordIn(parts, 'const'), ...keywordIn(parts, 'enum')].map(({ text, texts }) =>
    text ? [text] : texts,
  )
  return lists.sort((a, b) => a.length - b.length)[0] ?? []
}

function modelName(reference: string | undefined): string | undefined {
  return reference?.replace(/^.*[/#]|\.(ya?ml|json)$/gi, '')
}
