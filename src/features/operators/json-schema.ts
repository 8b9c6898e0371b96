import type { Ajv, Options, SchemaObject, ValidateFunction } from 'ajv'
import type { Mode } from '../../language/match/scalar-equality.js'
import { messageOf } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import { AJV_OPTIONS } from '../../value/json-schema.js'
import { bounded } from '../../value/regex.js'
import { isMap, mapValues, type Value, type ValueMap, withoutKeys, withPlainNumbers } from '../../value/value.js'

type Dialect = () => { default: new (options: Options) => Ajv }

const DRAFT_7: Dialect = loadOnDemand('ajv')
const DRAFT_2019: Dialect = loadOnDemand('ajv/dist/2019.js')
const DRAFT_2020: Dialect = loadOnDemand('ajv/dist/2020.js')
const formats = loadOnDemand<{ default(ajv: Ajv): void }>('ajv-formats')

/** One for each dialect, kept because compiling the schema of schemas is slow. */
const checkers = new Map<Dialect, Ajv>()

/** Throws with what is wrong with the schema. In text, "2" passes for a number and one value for a list. */
export function compileJsonSchema(written: ValueMap, mode: Mode): ValidateFunction {
  const named = String(written.$schema ?? '')
  const current = /draft-0[34]/.test(named) ? fromDraft4(written) : written
  const schema = withPlainNumbers(withoutKeys(current as ValueMap, ['$schema', '$async'])) as SchemaObject
  const dialects = dialectsOf(named)
  const dialect = dialects.find((one) => checkerOf(one).validateSchema(schema))
  if (!dialect) {
    const checker = checkerOf(dialects[0] as Dialect)
    throw new Error(`has an invalid schema: ${checker.errorsText(checker.errors?.slice(0, 1), { dataVar: '#' })}`)
  }
  const ajv = new (dialect().default)({
    ...AJV_OPTIONS,
    verbose: true,
    coerceTypes: mode === 'text' && 'array',
    code: { regExp: Object.assign(lenientRegex, { code: 'lenientRegex' }) },
  })
  formats().default(ajv)
  try {
    return ajv.compile(schema)
  } catch (error) {
    throw new Error(`has an invalid schema: ${messageOf(error)}`)
  }
}

function dialectsOf(named: string): Dialect[] {
  if (named.includes('draft-0')) return [DRAFT_7]
  if (named.includes('2019-09')) return [DRAFT_2019]
  return named.includes('2020-12') ? [DRAFT_2020] : [DRAFT_2020, DRAFT_7]
}

function checkerOf(dialect: Dialect): Ajv {
  const checker = checkers.get(dialect) ?? new (dialect().default)({ strict: false, logger: false })
  checkers.set(dialect, checker)
  return checker
}

/** Published patterns often have escapes, such as \_, that the Unicode flag forbids. */
function lenientRegex(pattern: string, flags: string): RegExp {
  try {
    return bounded(new RegExp(pattern, flags))
  } catch {
    return bounded(new RegExp(pattern))
  }
}

/** Draft 4 has `id` for `$id`, and makes a bound exclusive with a boolean beside it. */
function fromDraft4(schema: Value): Value {
  if (Array.isArray(schema)) return schema.map(fromDraft4)
  if (!isMap(schema)) return schema
  const result = mapValues(schema, (value, key) => (key === 'enum' ? value : fromDraft4(value)))
  const rename = (from: string, to: string): void => {
    result[to] = result[from] as Value
    delete result[from]
  }
  if (typeof result.id === 'string') rename('id', '$id')
  for (const [bound, flag] of Object.entries({ minimum: 'exclusiveMinimum', maximum: 'exclusiveMaximum' })) {
    if (result[flag] === true) rename(bound, flag)
    else if (result[flag] === false) delete result[flag]
  }
  return result
}
