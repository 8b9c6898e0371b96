import { isMarked, keywordIn, propertiesIn, schemaParts, typesIn } from '../../openapi/schema-parts.js'
import { SchemaValidator } from '../../openapi/schema-validator.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { groupBy } from '../../value/group-by.js'
import { isMap, isNumeric, type Path, type Value } from '../../value/value.js'
import { wordsOf } from '../../value/words.js'
import { allowsNull, Sampler } from '../openapi/sampler.js'

/** The schemas that all hold for one alternative, and what they refer to. */
interface Variant {
  schemas: SpecNode[]
  parts: SpecNode[]
  members?: Map<string, SpecNode[]>
  types: string[]
}

const MOST_VARIANTS = 30

/** Makes the shapes of one description. Many operations share a schema, and then its shape. */
export class Shapes {
  readonly validator = new SchemaValidator('response')
  readonly sampler = new Sampler(this.validator, 'success', 'part')
  readonly #known = new Map<unknown, Shape>()

  /** A value of it meets all the schemas of at least one option. */
  of(...options: SpecNode[][]): Shape {
    const [[only, another] = [], others] = options
    if (!only || another || others) return new Shape(options, this)
    const key = (only.isBareReference && only.target?.value) || only.value
    const shape = this.#known.get(key) ?? new Shape(options, this)
    this.#known.set(key, shape)
    return shape
  }
}

/** What schemas say of a value, with references, `allOf` and alternatives worked out. */
export class Shape {
  #variants?: Variant[]
  #fields?: Map<string, Shape>
  #byWords?: Map<string, string>
  #required?: Set<string>[]
  #entry?: Shape
  #types?: string[]
  #alternatives?: Shape[]
  #usualFields?: string[]
  readonly #marks: { readOnly?: boolean; writeOnly?: boolean } = {}
  #allowsNull?: boolean
  readonly #keywords = new Map<string, SpecNode[]>()

  constructor(
    private readonly options: SpecNode[][],
    private readonly shapes: Shapes,
    /** What the same value has to fit in other answers. */
    private readonly also: Shape[] = [],
  ) {}

  /** This shape, for a value that must fit the others too. One of another type is left out, unless null fits both. */
  and(others: Shape[]): Shape {
    const isFitting = (other: Shape): boolean => hasTypeOf(this, other) || (this.accepts(null) && other.accepts(null))
    const further = [...new Set(others)].filter((other) => other !== this && isFitting(other))
    return further.length === 0 ? this : new Shape(this.options, this.shapes, [...this.also, ...further])
  }

  /** Its first alternative that has this field. */
  having(name: string): Shape {
    return this.alternatives.find(({ fields }) => fields.has(name)) ?? this
  }

  /** Empty unless it may be one of several kinds of map. */
  get alternatives(): Shape[] {
    this.#alternatives ??= this.#maps.length > 1 ? this.#maps.map(({ schemas }) => this.shapes.of(schemas)) : []
    return this.#alternatives
  }

  /** Whether every value of this shape is one of the other. */
  includes(other: Shape): boolean {
    return other === this || other.options === this.options || this.also.includes(other)
  }

  get variants(): Variant[] {
    this.#variants ??= withoutTombstones(this.options.flatMap((schemas) => variantsOf(schemas, [])))
    return this.#variants
  }

  /** JSON Schema's types, the likeliest first. Empty where any will do. */
  get types(): string[] {
    this.#types ??= [...new Set(this.variants.flatMap(({ types }) => types))]
    return this.#types
  }

  get type(): string | undefined {
    return this.types[0]
  }

  get isScalar(): boolean {
    return !['object', 'array', undefined].includes(this.type)
  }

  get isNumber(): boolean {
    return this.type === 'integer' || this.type === 'number'
  }

  /** Whether it names its types, and allows null beside them. */
  get isNullable(): boolean {
    return this.types.length > 0 && this.accepts(null)
  }

  /** Itself, or the entries if it is a list. */
  get single(): Shape {
    return this.type === 'array' ? this.entry : this
  }

  get hasFields(): boolean {
    return this.keyword('properties').some(({ resolved }) => Object.keys(resolved.value ?? {}).length > 0)
  }

  /** Whether it takes a map with any fields. */
  get isFreeForm(): boolean {
    return !this.hasFields && this.keyword('additionalProperties').every(({ value }) => value !== false)
  }

  /** Of all its alternatives, without those that are `false`. */
  get fields(): ReadonlyMap<string, Shape> {
    if (this.#fields) return this.#fields
    const all = this.variants.flatMap((variant) => [...membersOf(variant)])
    const allowed = all.filter(([, schemas]) => schemas.every(({ value }) => value !== false))
    const groups = [...groupBy(allowed, ([name]) => name)]
    const distinct = (group: [string, SpecNode[]][]): SpecNode[][] => [
      ...new Map(group.map(([, schemas]) => [schemas.at(-1)?.value, schemas])).values(),
    ]
    const fields = new Map(groups.map(([name, group]) => [name, this.shapes.of(...distinct(group))]))
    for (const other of this.also)
      for (const [name, shape] of other.fields)
        if (fields.has(name) || other.requires(name)) fields.set(name, fields.get(name)?.and([shape]) ?? shape)
    this.#fields = fields
    return fields
  }

  /** The names of the fields in its first alternative that is a map. */
  get usualFields(): string[] {
    this.#usualFields ??= this.#maps
      .slice(0, 1)
      .flatMap((first) => [...membersOf(first).keys()].filter((name) => this.fields.has(name)))
    return this.#usualFields
  }

  /** How it spells a name such as `friendly_name`. */
  nameLike(name: string): string | undefined {
    this.#byWords ??= new Map([...this.fields.keys()].reverse().map((own) => [wordsOf(own), own]))
    return this.fields.has(name) ? name : this.#byWords.get(wordsOf(name) || name)
  }

  /** Whether its first alternative that is a map requires a field, or with `always` each of them does. */
  requires(name: string, always = false): boolean {
    this.#required ??= this.#maps.map(
      ({ parts }) => new Set(keywordIn(parts, 'required').flatMap(({ texts }) => texts)),
    )
    const counted = always ? this.#required : this.#required.slice(0, 1)
    const isOwn = counted.length > 0 && counted.every((names) => names.has(name))
    return isOwn || this.also.some((other) => other.requires(name, always))
  }

  /** The entries of a list. */
  get entry(): Shape {
    this.#entry ??= this.#inner('items').and(this.also.map(({ entry }) => entry))
    return this.#entry
  }

  /** The values of a map under names that `fields` does not have. Undefined unless the schema mentions such names. */
  get others(): Shape | undefined {
    const mentions = this.keyword('additionalProperties').some(({ value }) => value !== false)
    return mentions ? this.#inner('additionalProperties') : undefined
  }

  /** Undefined unless every alternative lists its values. */
  get choices(): Value[] | undefined {
    if (this.keyword('enum').length + this.keyword('const').length === 0) return undefined
    const lists = this.variants.map(({ parts }): Value[] | undefined => {
      const [listed] = [
        ...keywordIn(parts, 'const').map(({ value }) => [value]),
        ...keywordIn(parts, 'enum').map(({ value }) => value),
      ]
      return Array.isArray(listed)
        ? listed.flatMap((one) => (one === undefined || one === null ? [] : [one]))
        : undefined
    })
    return lists.length > 0 && lists.every((list) => list !== undefined) ? [...new Set(lists.flat())] : undefined
  }

  get format(): string {
    return this.keyword('format')[0]?.text ?? ''
  }

  /** What the description gives as the `default`. */
  get usual(): Value | undefined {
    return this.keyword('default')[0]?.value
  }

  get examples(): Value[] {
    const nodes = [...this.keyword('example'), ...this.keyword('examples').flatMap(({ items }) => items)]
    return nodes.flatMap(({ value }) => (value === undefined ? [] : [value]))
  }

  keyword(name: string): SpecNode[] {
    const nodes = this.#keywords.get(name) ?? this.variants.flatMap(({ parts }) => keywordIn(parts, name))
    this.#keywords.set(name, nodes)
    return nodes
  }

  isMarked(mark: 'readOnly' | 'writeOnly'): boolean {
    this.#marks[mark] ??= this.options.length > 0 && this.options.every((schemas) => isMarked(schemas, mark))
    return this.#marks[mark]
  }

  /** A number in the path stands for any entry of a list. */
  at(path: Path): Shape | undefined {
    return path.reduce<Shape | undefined>(
      (shape, step) => (typeof step === 'number' ? shape?.entry : shape?.fields.get(step)),
      this,
    )
  }

  accepts(value: Value): boolean {
    if (value !== null) return this.#mayAccept(value) && this.#validates(value)
    this.#allowsNull ??= this.#mayAccept(null) && this.#validates(null)
    return this.#allowsNull
  }

  /** Rules out the commonest misfits. To find one, the validator would have to compile the schema. */
  #mayAccept(value: Value): boolean {
    if (this.variants.some(({ types }) => types.length === 0)) return true
    if (value === null) return this.options.some(allowsNull)
    const type = jsonTypeOf(value)
    if (!this.types.some((own) => own === type || (own === 'integer' && type === 'number')))
      return this.types.length === 0
    return typeof value !== 'string' || (this.choices?.includes(value) ?? true)
  }

  #validates(value: Value): boolean {
    const { validator } = this.shapes
    const meets = (schemas: SpecNode[]): boolean => schemas.every((schema) => validator.accepts(schema, value))
    return (this.options.length === 0 || this.options.some(meets)) && this.also.every((other) => other.accepts(value))
  }

  /** With a `serial` above 0, the schemas' own examples are taken only if they are valid. */
  sample(name: string, serial = 0): Value {
    return this.shapes.sampler.sampleOf(this.options[0] ?? [], wordsOf(name), serial)
  }

  get #maps(): Variant[] {
    return this.variants.filter(({ types }) => types.includes('object'))
  }

  #inner(keyword: string): Shape {
    const options = this.variants.map(({ parts }) => keywordIn(parts, keyword).filter(({ value }) => isMap(value)))
    return this.shapes.of(...options.filter(({ length }) => length > 0))
  }
}

/** A field may be required and not described. */
function membersOf(variant: Variant): Map<string, SpecNode[]> {
  if (variant.members) return variant.members
  const { parts } = variant
  const members = propertiesIn(parts)
  variant.members = members
  for (const { texts } of members.size > 0 ? keywordIn(parts, 'required') : [])
    for (const name of texts) if (!members.has(name)) members.set(name, [])
  return members
}

function variantsOf(schemas: SpecNode[], settled: unknown[]): Variant[] {
  const parts = schemaParts(schemas)
  // A child that extends its parent would otherwise turn into each of its siblings.
  const choice = [...keywordIn(parts, 'oneOf'), ...keywordIn(parts, 'anyOf')].find(
    ({ value, items }) =>
      items.length > 0 &&
      !settled.includes(value) &&
      !items.some((item) => parts.some((part) => part.value === item.resolved.value)),
  )
  if (!choice) {
    const types = typesIn(parts)
    const own = types.filter((type) => type !== 'null')
    return own.length === 0 && types.length > 0 ? [] : [{ schemas, parts, types: own }]
  }
  const variants: Variant[] = []
  for (const member of choice.items)
    if (variants.length < MOST_VARIANTS) variants.push(...variantsOf([...schemas, member], [...settled, choice.value]))
  return variants
}

/** Some APIs answer with either an item or the little that is left of a deleted one. */
function withoutTombstones(variants: Variant[]): Variant[] {
  const isTombstone = ({ parts }: Variant): boolean =>
    keywordIn(parts, 'required').some(({ texts }) => texts.includes('deleted')) && propertiesIn(parts).size < 6
  return variants.length < 2 || variants.every(isTombstone)
    ? variants
    : variants.filter((variant) => !isTombstone(variant))
}

/** As JSON Schema names it, for any value but null. */
export function jsonTypeOf(value: Value): string {
  return Array.isArray(value) ? 'array' : isNumeric(value) ? 'number' : typeof value
}

/** Whether a value of the one's usual type can be one of the other. */
export function hasTypeOf({ type }: Shape, { types }: Shape): boolean {
  return (
    type === undefined || types.length === 0 || types.includes(type) || (type === 'integer' && types.includes('number'))
  )
}

/** How many of one shape's fields another has, in any spelling. */
export function fieldsInCommon(one: Shape, other: Shape): number {
  return [...one.fields.keys()].filter((name) => other.nameLike(name) !== undefined).length
}

/** Whether two shapes are one model, also where the description repeats it and does not refer to it. */
export function isSameModel(one: Shape, other: Shape): boolean {
  const [own, others] = [one.keyword('properties'), other.keyword('properties')]
  if (own.length > 0 && own.length === others.length && own.every(({ value }, at) => value === others[at]?.value))
    return true
  const { size } = one.fields
  return size >= 5 && size === other.fields.size && fieldsInCommon(one, other) === size
}

/** Whether most fields of the smaller shape are in the larger. */
export function resembles(one: Shape, other: Shape): boolean {
  const fewest = Math.min(one.fields.size, other.fields.size)
  const common = fieldsInCommon(one, other)
  const isOtherKind = ([name, { choices }]: [string, Shape]): boolean =>
    choices?.length === 1 && other.fields.get(name)?.choices?.includes(choices[0] ?? null) === false
  return isSameModel(one, other) || (common >= 2 && common >= 0.6 * fewest && ![...one.fields].some(isOtherKind))
}
