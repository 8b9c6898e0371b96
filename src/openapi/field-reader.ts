import { nestFields } from '../request/nested-fields.js'
import { toNumeric } from '../value/number.js'
import { documentIn } from '../value/parse-json.js'
import { child, entriesOf, isMap, mapOf, type Value, type ValueMap } from '../value/value.js'
import type { Encoding } from './operation.js'
import { keywordIn, propertiesIn, schemaParts, typesIn } from './schema-parts.js'
import type { SchemaValidator } from './schema-validator.js'
import type { SpecNode } from './spec-node.js'

export type Fields = readonly (readonly [name: string, text: string])[]

const SEPARATORS = new Map(Object.entries({ spaceDelimited: ' ', pipeDelimited: '|', tabDelimited: '\t' }))

/** Reads the text of parameters and form fields as the lists, maps, numbers and booleans that their schemas ask for. */
export class FieldReader {
  constructor(private readonly validator: SchemaValidator) {}

  /** A value of a query or a form. Undefined if it is not there. */
  named(fields: Fields, name: string, encoding: Encoding, schemas: SpecNode[]): Value | undefined {
    const parts = schemaParts(schemas, true)
    const types = typesIn(parts)
    const texts = fields.filter(([key]) => key === name).map(([, text]) => text)
    const [text] = texts
    if (text === undefined) {
      const bracketed = fields.filter(([key]) => key.startsWith(`${name}[`))
      const nested = child(nestFields(bracketed.map(([key, value]) => [`_${key.slice(name.length)}`, value])), '_')
      if (nested !== undefined && (types.includes('object') || types.includes('array')))
        return this.#typed(nested, schemas)
      if (encoding.style !== 'form' || !encoding.explode) return undefined
      // An exploded map has no name on the wire, only its members have.
      const members = propertiesIn(parts)
      const own = fields.filter(([key]) => members.has(key))
      return own.length > 0 ? this.#typed(nestFields(own), schemas) : undefined
    }
    if (texts.length > 1) return this.#typed(texts, schemas)
    const document = types.includes('object') || types.includes('array') ? documentIn(text) : undefined
    if (document !== undefined && this.#fits(document, schemas)) return document
    return encoding.explode
      ? isMap(document)
        ? document
        : this.#typed(text, schemas)
      : this.joined(text, name, encoding, schemas)
  }

  /** A value that is one piece of text: a path parameter, a header, or a field that is not exploded. */
  joined(written: string, name: string, { style, explode }: Encoding, schemas: SpecNode[]): Value {
    const types = typesIn(schemaParts(schemas, true))
    const mark = style === 'label' ? '.' : style === 'matrix' ? ';' : ''
    const marked = mark && written.startsWith(mark) ? written.slice(1) : written
    const unnamed = (text: string): string =>
      style === 'matrix' && text.startsWith(`${name}=`) ? text.slice(name.length + 1) : text
    const text = unnamed(marked)
    const separator = SEPARATORS.get(style) ?? ((explode && mark) || ',')
    const pieces =
      text === '' ? [] : text.split(separator).map((piece) => unnamed(style === 'simple' ? piece.trim() : piece))
    const readings: Value[] = []
    if (types.includes('array')) readings.push(pieces)
    if (types.includes('object'))
      readings.push(explode ? fromAssignments(marked.split(separator)) : fromAlternating(pieces))
    if (readings.length === 0 || types.some((type) => !['array', 'object', 'null'].includes(type))) readings.push(text)
    return this.#best(
      readings.map((reading) => this.#typed(reading, schemas)),
      schemas,
    )
  }

  /** All the fields of a form. */
  form(fields: Fields, encodings: Map<string, Encoding>, schema: SpecNode): ValueMap {
    const parts = schemaParts([schema], true)
    const properties = propertiesIn(parts)
    const claimed = new Set(properties.keys())
    const described = [...properties].flatMap(([name, schemas]) => {
      const members = [...propertiesIn(schemaParts(schemas, true)).keys()]
      // A field with a schema of its own is not also a member of an exploded map.
      const visible = fields.filter(([key]) => key === name || !properties.has(key))
      const value = this.named(visible, name, encodings.get(name) ?? { style: 'form', explode: true }, schemas)
      if (isMap(value)) for (const member of members) claimed.add(member)
      return value === undefined ? [] : [[name, value] as const]
    })
    const others = nestFields(fields.filter(([key]) => !claimed.has(key) && !claimed.has(key.replace(/\[.*/s, ''))))
    const schemasOfOthers = keywordIn(parts, 'additionalProperties')
    return mapOf([
      ...described,
      ...entriesOf(others).map(([key, value]) => [key, this.#typed(value, schemasOfOthers)] as const),
    ])
  }

  #typed(value: Value, schemas: SpecNode[]): Value {
    const parts = schemaParts(schemas, true)
    if (Array.isArray(value)) {
      const items = keywordIn(parts, 'items')
      return value.map((item) => this.#typed(item, items))
    }
    if (isMap(value)) {
      const [properties, others] = [propertiesIn(parts), keywordIn(parts, 'additionalProperties')]
      return mapOf(entriesOf(value).map(([key, item]) => [key, this.#typed(item, properties.get(key) ?? others)]))
    }
    const types = typesIn(parts)
    const text = String(value)
    const scalar = toNumeric(text) ?? (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined)
    const readings = [
      ...(types.includes('array') ? [[this.#scalarItem(text, parts)]] : []),
      ...(types.includes('string') || types.length === 0 ? [text, scalar] : [scalar, text]),
      types.includes('object') ? documentIn(text) : undefined,
      text === '' ? null : undefined,
    ]
    return this.#best(
      readings.filter((reading) => reading !== undefined),
      schemas,
    )
  }

  /** The one item of a list. Lists of lists end here, since a schema may be a list of itself. */
  #scalarItem(text: string, parts: SpecNode[]): Value {
    const items = keywordIn(parts, 'items')
    return typesIn(schemaParts(items, true)).includes('array') ? text : this.#typed(text, items)
  }

  /** The first reading that is valid, else the likeliest. */
  #best(readings: Value[], schemas: SpecNode[]): Value {
    const fitting = readings.length > 1 ? readings.findIndex((reading) => this.#fits(reading, schemas)) : 0
    return readings[Math.max(0, fitting)] ?? null
  }

  #fits(value: Value, schemas: SpecNode[]): boolean {
    return schemas.length === 0 || schemas.some((schema) => this.validator.accepts(schema, value))
  }
}

/** `R=100`, `G=200` */
function fromAssignments(pieces: string[]): ValueMap {
  return fromAlternating(pieces.flatMap((piece) => [...piece.trim().split(/=(.*)/s), ''].slice(0, 2)))
}

/** `R`, `100`, `G`, `200` */
function fromAlternating(pieces: string[]): ValueMap {
  return mapOf(pieces.flatMap((key, index) => (index % 2 === 0 ? [[key, pieces[index + 1] ?? ''] as const] : [])))
}
