import type { ErrorObject } from 'ajv'
import type { Violation } from '../api/index.js'
import { stepsOf } from '../value/json-schema.js'
import { clip, quoted } from '../value/printable.js'
import { plural } from '../value/units.js'
import { asList, isScalar, typeName, type Value, valueAt } from '../value/value.js'

const MOST_LISTED = 12
const LONGEST_FIELD = 200
const TYPE_NAMES: Record<string, string> = { integer: 'an integer', object: 'a map', array: 'a list', null: 'null' }
const COMPARISONS: Record<string, string> = { '<=': 'at most', '>=': 'at least', '<': 'less than', '>': 'more than' }
const COUNTED: Record<string, string> = { Length: 'character', Items: 'item', Properties: 'field' }

/** Puts an Ajv error into words. `whole` is the value that was checked, and `name` its field. */
export function violationOf(error: ErrorObject, whole: Value, name: string): Violation {
  const path = stepsOf(error.instancePath)
  const { missingProperty, additionalProperty, unevaluatedProperty } = error.params
  const member: string | undefined = missingProperty ?? additionalProperty ?? unevaluatedProperty
  const field = clip([name, ...path, ...asList(member)].join('.'), LONGEST_FIELD)
  if (member !== undefined) return { field, message: missingProperty === undefined ? 'is not allowed' : 'is required' }
  return { field, message: complaint(error, valueAt(whole, path)) }
}

function complaint({ keyword, params, message }: ErrorObject, value: Value | undefined): string {
  const should = (wanted: string): string =>
    `should ${wanted}, not ${isScalar(value) ? quoted(value) : typeName(value)}`
  const counted = COUNTED[keyword.slice('min'.length)]
  if (counted) return `should have at ${keyword.startsWith('min') ? 'least' : 'most'} ${plural(params.limit, counted)}`
  if (params.comparison) return should(`be ${COMPARISONS[params.comparison]} ${params.limit}`)
  switch (keyword) {
    case 'type':
      return should(
        `be ${[...new Set(asList<string>(params.type))].map((type) => TYPE_NAMES[type] ?? `a ${type}`).join(' or ')}`,
      )
    case 'const':
      return should(`be ${quoted(params.allowedValue)}`)
    case 'enum': {
      const values: unknown[] = params.allowedValues
      return should(
        `be one of ${values.slice(0, MOST_LISTED).map(quoted).join(', ')}${values.length > MOST_LISTED ? ', …' : ''}`,
      )
    }
    case 'discriminator':
      return should(`be one of ${[...new Set<string>(params.allowed)].map(quoted).join(', ')}`)
    case 'format':
      return should(`have the format ${params.format}`)
    case 'pattern':
      return should(`match /${params.pattern}/`)
    case 'multipleOf':
      return should(`be a multiple of ${params.multipleOf}`)
    case 'uniqueItems':
      return 'should have no item twice'
    case 'oneOf':
      return `should fit exactly one alternative of a oneOf, but fits ${params.passingSchemas ? 'several' : 'none'}`
    case 'not':
    case 'false schema':
      return 'is not allowed'
    default:
      return (message ?? 'is invalid').replace(/^must/, 'should').replace('NOT', 'not')
  }
}
