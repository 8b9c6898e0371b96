import type { ErrorObject } from 'ajv'
import { z } from 'zod'
import type { Mismatch } from '../../api/index.js'
import { MISSING, mismatch } from '../../language/match/mismatch.js'
import type { Operator } from '../../language/match/operators.js'
import { stepsOf } from '../../value/json-schema.js'
import { anyMap } from '../../value/schema.js'
import { asList, isMap, typeName, type Value, valueAt, withPlainNumbers } from '../../value/value.js'
import { compileJsonSchema } from './json-schema.js'

export const conforms: Operator = {
  schema: z.union([anyMap, z.string()]).describe('Fits this JSON Schema, or the one at this dotted fixture path.'),
  compile(argument, { mode, project }) {
    const schema = typeof argument === 'string' ? project?.fixture(argument) : argument
    if (!isMap(schema))
      throw new Error(`takes a JSON Schema or the path of a fixture with one, not ${typeName(schema)}`)
    const validate = compileJsonSchema(schema, mode)
    const test = (actual: Value | undefined): boolean => actual !== undefined && validate(withPlainNumbers(actual))
    return {
      test,
      constraints: 1,
      explain(actual, field) {
        if (test(actual)) return []
        // The last error is the outermost one, such as an anyOf's after those of its alternatives.
        const error = actual === undefined ? undefined : validate.errors?.at(-1)
        return [error ? mismatchOf(error, actual, field) : mismatch(field, { $conforms: argument }, actual)]
      },
    }
  },
}

function mismatchOf(error: ErrorObject, whole: Value | undefined, field: string): Mismatch {
  const { instancePath, keyword, params, message = 'is invalid' } = error
  const member: string | undefined = params.missingProperty ?? params.additionalProperty
  const path = [...stepsOf(instancePath), ...asList(member)]
  const hint = params.missingProperty ? MISSING : `it ${message.replace('NOT', 'not')}`
  return mismatch([field, ...path].join('.'), { [keyword]: error.schema as Value }, valueAt(whole, path), hint)
}
