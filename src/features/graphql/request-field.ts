import * as z from 'zod'
import type { FieldPattern, RequestField } from '../../language/match/field.js'
import type { MockRequest } from '../../request/mock-request.js'
import { numberFromText } from '../../value/number.js'
import { anyMap, anyValue, section } from '../../value/schema.js'
import { child, entriesOf, isMap, isNumeric, mapValues, type Value, type ValueMap } from '../../value/value.js'
import { type GraphqlCall, readCall } from './call.js'

export const graphqlField: RequestField = {
  schema: section({
    operation: anyValue.describe("The operation's name."),
    type: z.enum(['query', 'mutation', 'subscription']),
    field: anyValue.describe('A root field that the operation selects, or a list of such fields.'),
    arguments: anyMap.describe('A subset of the arguments of that root field, inline or from variables.'),
    variables: anyMap.describe('A subset of the variables.'),
  }).describe('A GraphQL request, by GET, POST, batch or WebSocket. {} is any.'),
  needsBody: true,
  compile(written, { at }) {
    const patterns = entriesOf(isMap(written) ? written : {}).map(([key, expected]): FieldPattern => {
      const { read, mode = 'text', variant = '' } = partOf(key, expected, child(written, 'field'))
      return {
        name: `graphql.${key}`,
        source: `graphql.${key} ${variant}`,
        mode,
        expected,
        at: [...at, key],
        read(request) {
          const { call } = readCall(request)
          return call && read(call)
        },
        whyUnreadable: (request) => whyUnreadable(request, key),
      }
    })
    return patterns.length > 0 ? patterns : [ANY_CALL]
  },
}

const ANY_CALL: FieldPattern = {
  name: 'graphql',
  source: 'graphql',
  mode: 'json',
  expected: { $present: true },
  read: (request) => readCall(request).call && true,
  whyUnreadable: (request) => readCall(request).problem,
}

interface Part {
  read(call: GraphqlCall): Value | undefined
  mode?: FieldPattern['mode']
  /** Tells apart the patterns of one key that read different things. */
  variant?: string
}

function partOf(key: string, expected: Value, field: Value | undefined): Part {
  if (key === 'operation') return { read: ({ name }) => name }
  if (key === 'type') return { read: ({ type }) => type }
  if (key === 'field') return { read: ({ fieldNames }) => soleOrAll(fieldNames) }
  if (key === 'variables') return variablesPart(expected as ValueMap)
  const named = typeof field === 'string' ? field : ''
  return {
    variant: named,
    read: (call) =>
      soleOrAll(
        call.rootFields.filter(({ name }) => !named || name.value === named).map((one) => call.argumentsOf(one)),
      ),
  }
}

function soleOrAll(values: Value[]): Value | undefined {
  return values.length > 1 ? values : values[0]
}

/** GraphQL takes 1 and "1" for the same ID, so an ID is read in the form that the pattern uses. */
function variablesPart(expected: ValueMap): Part {
  const numeric = Object.keys(expected).filter((name) => hasNumber(expected[name]))
  const respell = (id: Value, name: string): Value => {
    if (Array.isArray(id)) return id.map((item) => respell(item, name))
    if (!numeric.includes(name)) return isNumeric(id) ? String(id) : id
    return typeof id === 'string' && /^(0|-?[1-9]\d*)$/.test(id) ? numberFromText(id) : id
  }
  return {
    mode: 'json',
    variant: numeric.join(),
    read: (call) => mapValues(call.variables, (value, name) => (call.isId(name) ? respell(value, name) : value)),
  }
}

function hasNumber(value: Value | undefined): boolean {
  return isNumeric(value) || ((Array.isArray(value) || isMap(value)) && Object.values(value).some(hasNumber))
}

function whyUnreadable(request: MockRequest, key: string): string | undefined {
  const { call, problem } = readCall(request)
  return (
    problem ?? (key === 'variables' || (key === 'operation' && call?.name) ? undefined : call?.parsed.error?.message)
  )
}

export const CALL_KEYS = ['operation', 'type', 'field', 'arguments', 'variables'] as const

/** `request.graphql` in conditions and templates. */
export function describeCall(request: MockRequest): Record<(typeof CALL_KEYS)[number], Value> | undefined {
  const { call } = readCall(request)
  if (!call) return undefined
  return {
    operation: call.name ?? null,
    type: call.type ?? null,
    field: call.fieldNames[0] ?? null,
    arguments: Object.assign({}, ...call.rootFields.map((field) => call.argumentsOf(field)).reverse()),
    variables: call.variables,
  }
}
