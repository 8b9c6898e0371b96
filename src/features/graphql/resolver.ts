import type {
  GraphQLAbstractType,
  GraphQLLeafType,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLResolveInfo,
} from 'graphql'
import { pick, type Random, seededRandom } from '../../value/random.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, child, ExactNumber, isMap, isScalar, type Value, type ValueMap } from '../../value/value.js'
import { type Asked, askedBy, handedDown } from './asked.js'
import { fitsLeaf, typesThatHold } from './check-data.js'
import { type Scope, selectedFields } from './document.js'
import { entitiesFor, subgraphOf } from './federation.js'
import { leafValue } from './leaf-value.js'
import { graphqlJs } from './library.js'
import { describesFile, echoesOf } from './uploads.js'

export const MOST_FIELDS = 200_000
const USUAL_LENGTH = 2
const LONGEST_LIST = 100
/** In an answer that is too large in full, made-up lists have one item past this many fields. */
const FULL_LISTS_UNTIL = 10_000

/** An object of the answer. */
export class MockObject {
  constructor(
    readonly typeName: string,
    readonly data: ValueMap,
    /** What its made-up values follow from. */
    readonly seed: string,
    readonly asked: Asked = { echoes: {} },
  ) {}
}

/** What made-up values come from. */
export interface ValueSource {
  seed: string
  /** By the name of a scalar type, the value that the pair gives it. */
  scalars: ReadonlyMap<string, (random: Random) => Value | undefined>
}

interface Place {
  info: GraphQLResolveInfo
  seed: string
  asked: Asked
}

/** Resolves the fields of one execution: from the written data, else from the arguments, else with made-up values. */
export class Resolver {
  warning: string | undefined
  #fieldCount = 0
  #madeItems = 0

  constructor(
    private readonly source: ValueSource,
    private readonly scope: Scope,
    /** Set for a second try at an answer that was too large. */
    private readonly shortens: boolean,
  ) {}

  get isTooLarge(): boolean {
    return this.#fieldCount > MOST_FIELDS || (!this.shortens && this.#madeItems > MOST_FIELDS)
  }

  resolve(parent: MockObject, args: ValueMap, info: GraphQLResolveInfo): unknown {
    this.#fieldCount++
    if (this.isTooLarge) return null
    const { getNullableType, isLeafType } = graphqlJs()
    const { fieldName, returnType } = info
    const written = child(parent.data, fieldName)
    const isRoot = parent.typeName === ''
    if (isRoot && fieldName === '_entities' && Array.isArray(args.representations))
      return this.#entities(args.representations, asList(written), info)
    const given = isRoot && fieldName === '_service' ? (written ?? { sdl: subgraphOf(info.schema).sdl }) : written
    const type = getNullableType(returnType)
    if (isLeafType(type)) {
      if (given !== undefined) return serializable(given, type)
      if (fieldName === 'totalCount' && parent.typeName.endsWith('Connection')) return lengthOf(parent)
      const echo = child(parent.asked.echoes, fieldName)
      if (isScalar(echo) && echo !== null && fitsLeaf(echo, type)) return echo
    } else if (given === undefined && /^(user_?)?errors$/i.test(fieldName) && 'ofType' in type) return []
    const hasArguments = Object.keys(args).length > 0
    const seed = hasArguments ? `${parent.seed}.${fieldName}${stringifyJson(args)}` : seedOf(fieldName, parent)
    const asked = hasArguments ? askedBy(args) : handedDown(parent, fieldName)
    return this.#complete(given, returnType, { info, seed, asked })
  }

  #complete(given: Value | undefined, wanted: GraphQLOutputType, place: Place): unknown {
    if (given === null) return null
    const { getNullableType, isAbstractType, isLeafType, isListType } = graphqlJs()
    const type = getNullableType(wanted)
    const { info, seed, asked } = place
    if (isListType(type)) {
      if (given !== undefined && !Array.isArray(given)) return given
      // The items of a list cannot all have the id that was asked for.
      const { id: _, ...echoes } = asked.echoes
      const fileCount = asked.files?.length && fileFieldsOf(type) ? asked.files.length : undefined
      const items: (Value | undefined)[] = given ?? Array.from({ length: fileCount ?? this.#lengthFor(place) })
      return items.map((item, index) =>
        this.#complete(item, type.ofType, {
          info,
          seed: `${seed}.${index}`,
          asked: { echoes, files: asked.files?.slice(index, index + 1) },
        }),
      )
    }
    if (isLeafType(type)) {
      if (given !== undefined) return serializable(given, type)
      return this.#leaf(type, info.parentType.name, info.fieldName, seed)
    }
    if (given !== undefined && !isMap(given)) return new Error(`${type} should be a map, not ${stringifyJson(given)}`)
    const data = given ?? {}
    const concrete = isAbstractType(type) ? this.#memberOf(type, data, place) : type
    return concrete instanceof Error ? concrete : this.#object(concrete, data, place)
  }

  #lengthFor({ asked: { length: wanted = USUAL_LENGTH }, info: { parentType, fieldName } }: Place): number {
    const isShortened = this.shortens && this.#fieldCount > FULL_LISTS_UNTIL
    const length = Math.min(wanted, isShortened ? 1 : LONGEST_LIST)
    if (length < wanted && isShortened)
      this.warning = `the whole answer would have more than ${MOST_FIELDS} fields, so its later lists have one item; ask for smaller pages`
    else if (length < wanted)
      this.warning ??= `${parentType}.${fieldName} has ${LONGEST_LIST} of the ${wanted} items asked for; write a longer list in "data"`
    this.#madeItems += length
    return length
  }

  #leaf(type: GraphQLLeafType, owner: string, name: string, seed: string): Value {
    const random = seededRandom(seed)
    const stated = this.source.scalars.get(type.name)?.(random)
    return stated === undefined ? leafValue(type, owner, name, random) : (serializable(stated, type) as Value)
  }

  #entities(representations: Value[], written: Value[], info: GraphQLResolveInfo): unknown[] {
    const { isInterfaceType, isObjectType } = graphqlJs()
    return entitiesFor(representations, written, subgraphOf(info.schema)).map(({ typeName, data, identity }) => {
      const type = info.schema.getType(typeName)
      if (!isObjectType(type) && !isInterfaceType(type)) return new Error(`there is no entity type "${typeName}"`)
      return this.#complete(data, type, {
        info,
        seed: `${this.source.seed} ${typeName} ${identity}`,
        asked: { echoes: {} },
      })
    })
  }

  /** An object with an id is seeded by that id, so that it is the same in every query, as clients' caches assume. */
  #object(type: GraphQLObjectType, data: ValueMap, { seed, asked: ofField }: Place): MockObject {
    const asked = withFileEchoes(ofField, type)
    const { getNullableType, isLeafType } = graphqlJs()
    const idType = getNullableType(type.getFields().id?.type)
    if (!isLeafType(idType)) return new MockObject(type.name, data, seed, asked)
    const echo = child(asked.echoes, 'id')
    const known = child(data, 'id') ?? (echo !== undefined && fitsLeaf(echo, idType) ? echo : undefined)
    const id = known ?? this.#leaf(idType, type.name, 'id', seed)
    return new MockObject(type.name, { id, ...data }, `${this.source.seed} ${type.name} ${id}`, asked)
  }

  #memberOf(type: GraphQLAbstractType, data: ValueMap, { info, seed }: Place): GraphQLObjectType | Error {
    const named = child(data, '__typename')
    const possible =
      named === undefined
        ? typesThatHold(data, type, info.schema)
        : info.schema.getPossibleTypes(type).filter(({ name }) => name === named)
    const spread = new Set(selectedFields(info.fieldNodes, this.scope).map(({ on }) => on))
    const preferences = [
      ({ name }: GraphQLObjectType) => spread.has(name),
      ({ name }: GraphQLObjectType) => !/Error$/.test(name),
    ]
    const preferred = preferences.reduce((left, holds) => (left.some(holds) ? left.filter(holds) : left), possible)
    return pick(preferred, seededRandom(seed)) ?? new Error(`no type of ${type} fits ${stringifyJson(data)}`)
  }
}

/** The `edges` and the `nodes` of a connection lead to the same objects. */
function seedOf(fieldName: string, { seed, typeName }: MockObject): string {
  if (fieldName === 'node' && typeName.endsWith('Edge')) return seed
  return `${seed}.${fieldName === 'edges' ? 'nodes' : fieldName}`
}

/** The fields of a type that describes a file, or of the items of a list of such. */
function fileFieldsOf(type: GraphQLOutputType): string[] | undefined {
  const named = graphqlJs().getNamedType(type)
  const fields = 'getFields' in named ? Object.keys(named.getFields()) : []
  return fields.length > 0 && describesFile(named.name, fields) ? fields : undefined
}

function withFileEchoes(asked: Asked, type: GraphQLObjectType): Asked {
  const file = asked.files?.[0]
  const fields = file && fileFieldsOf(type)
  return fields ? { ...asked, echoes: { ...echoesOf(file, fields), ...asked.echoes } } : asked
}

/** A connection has one page. */
function lengthOf({ data, asked }: MockObject): number {
  const written = child(data, 'nodes') ?? child(data, 'edges')
  return Array.isArray(written) ? written.length : Math.min(asked.length ?? USUAL_LENGTH, LONGEST_LIST)
}

/** A custom scalar keeps a number's exact digits. */
function serializable(value: Value, { name }: GraphQLLeafType): unknown {
  if (!(value instanceof ExactNumber)) return value
  if (name === 'Int' || name === 'Float') return Number(value.text)
  return name === 'ID' || name === 'String' ? value.text : value
}
