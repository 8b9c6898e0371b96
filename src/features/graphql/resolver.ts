import type {
  GraphQLAbstractType,
  GraphQLLeafType,
  GraphQLObjectType,
  GraphQLOutputType,
  GraphQLResolveInfo,
} from 'graphql'
import { type Field, plausibleValue } from '../../value/plausible/plausible-value.js'
import { pick, seededRandom } from '../../value/random.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, ExactNumber, isMap, isScalar, type Value, type ValueMap } from '../../value/value.js'
import { fitsLeaf, typesThatHold } from './check-data.js'
import { type Scope, selectedFields } from './document.js'
import { graphqlJs } from './library.js'

export const MOST_FIELDS = 200_000
const USUAL_LENGTH = 2
const KINDS: Record<string, Field['kind']> = { Int: 'integer', Float: 'float', Boolean: 'boolean' }
const LONGEST_LIST = 100
/** Past this many fields, made-up lists have one item, so that nested pages stay small. */
const FULL_LISTS_UNTIL = 10_000
const PAGE_SIZES = ['first', 'last', 'limit', 'take', 'perPage', 'pageSize']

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

/** What the arguments of a field say about its value. */
interface Asked {
  /** `user(id: 7)` has the id 7. */
  echoes: ValueMap
  length?: number
}

interface Place {
  info: GraphQLResolveInfo
  seed: string
  asked: Asked
}

/** Resolves the fields of one execution: from the written data, else from the arguments, else with made-up values. */
export class Resolver {
  fieldCount = 0

  constructor(
    private readonly seed: string,
    private readonly scope: Scope,
  ) {}

  resolve(parent: MockObject, args: ValueMap, info: GraphQLResolveInfo): unknown {
    if (++this.fieldCount > MOST_FIELDS) return null
    const { getNullableType, isLeafType } = graphqlJs()
    const { fieldName, returnType } = info
    const given = child(parent.data, fieldName)
    const type = getNullableType(returnType)
    if (isLeafType(type)) {
      if (given !== undefined) return serializable(given, type)
      if (fieldName === 'totalCount' && parent.typeName.endsWith('Connection')) return lengthOf(parent)
      const echo = child(parent.asked.echoes, fieldName)
      if (isScalar(echo) && echo !== null && fitsLeaf(echo, type)) return echo
    } else if (given === undefined && /^(user_?)?errors$/i.test(fieldName) && 'ofType' in type) return []
    const hasArguments = Object.keys(args).length > 0
    const seed = hasArguments ? `${parent.seed}.${fieldName}${stringifyJson(args)}` : seedOf(fieldName, parent)
    const asked = hasArguments ? askedBy(args) : handedDown(parent)
    return this.#complete(given, returnType, { info, seed, asked })
  }

  #complete(given: Value | undefined, wanted: GraphQLOutputType, place: Place): unknown {
    if (given === null) return null
    const { getNullableType, isAbstractType, isLeafType, isListType } = graphqlJs()
    const type = getNullableType(wanted)
    const { info, seed, asked } = place
    if (isListType(type)) {
      if (given !== undefined && !Array.isArray(given)) return given
      const length = Math.min(asked.length ?? USUAL_LENGTH, this.fieldCount > FULL_LISTS_UNTIL ? 1 : LONGEST_LIST)
      // The items of a list cannot all have the id that was asked for.
      const { id: _, ...echoes } = asked.echoes
      const items: (Value | undefined)[] = given ?? Array.from({ length })
      return items.map((item, index) =>
        this.#complete(item, type.ofType, { info, seed: `${seed}.${index}`, asked: { echoes } }),
      )
    }
    if (isLeafType(type)) {
      if (given !== undefined) return serializable(given, type)
      return leafValue(type, info.parentType.name, info.fieldName, seed)
    }
    if (given !== undefined && !isMap(given)) return new Error(`${type} should be a map, not ${stringifyJson(given)}`)
    const data = given ?? {}
    const concrete = isAbstractType(type) ? this.#memberOf(type, data, place) : type
    return concrete instanceof Error ? concrete : this.#object(concrete, data, place)
  }

  /** An object with an id is seeded by that id, so that it is the same in every query, as clients' caches assume. */
  #object(type: GraphQLObjectType, data: ValueMap, { seed, asked }: Place): MockObject {
    const { getNullableType, isLeafType } = graphqlJs()
    const idType = getNullableType(type.getFields().id?.type)
    if (!isLeafType(idType)) return new MockObject(type.name, data, seed, asked)
    const echo = child(asked.echoes, 'id')
    const known = child(data, 'id') ?? (echo !== undefined && fitsLeaf(echo, idType) ? echo : undefined)
    const id = known ?? leafValue(idType, type.name, 'id', seed)
    return new MockObject(type.name, { id, ...data }, `${this.seed} ${type.name} ${id}`, asked)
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

/** A connection has one page. */
function lengthOf({ data, asked }: MockObject): number {
  const written = child(data, 'nodes') ?? child(data, 'edges')
  return Array.isArray(written) ? written.length : Math.min(asked.length ?? USUAL_LENGTH, LONGEST_LIST)
}

function askedBy(args: ValueMap): Asked {
  const size = PAGE_SIZES.map((name) => args[name]).find((value) => typeof value === 'number')
  const echoes: ValueMap = Object.assign({}, ...Object.values(args).filter(isMap), args)
  return { echoes, length: size === undefined ? undefined : Math.max(0, size) }
}

/** A connection or a payload only wraps what its arguments were about. */
function handedDown({ data, typeName, asked }: MockObject): Asked {
  const isWrapper = !Object.hasOwn(data, 'id') && /(Payload|Response|Result|Connection|Edge|Page)$/.test(typeName)
  return { echoes: isWrapper ? asked.echoes : {}, length: isWrapper ? asked.length : undefined }
}

/** A custom scalar keeps a number's exact digits. */
function serializable(value: Value, { name }: GraphQLLeafType): unknown {
  if (!(value instanceof ExactNumber)) return value
  if (name === 'Int' || name === 'Float') return Number(value.text)
  return name === 'ID' || name === 'String' ? value.text : value
}

function leafValue(type: GraphQLLeafType, owner: string, name: string, seed: string): Value {
  const random = seededRandom(seed)
  if ('getValues' in type) {
    const current = type.getValues().filter(({ deprecationReason }) => !deprecationReason)
    return pick(current.length > 0 ? current : type.getValues(), random)?.name ?? null
  }
  if (type.name === 'ID') return plausibleValue({ name: 'id', kind: 'integer' }, random)
  const kind = Object.hasOwn(KINDS, type.name) && KINDS[type.name]
  return plausibleValue(kind ? { name, owner, kind } : { name, owner, kind: 'text', typeName: type.name }, random)
}
