import type { Operation } from '../../api/index.js'
import { validate } from '../../language/pair/validate.js'
import { isJsonType } from '../../request/media-type.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Finding } from '../../source/problem.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { section } from '../../value/schema.js'
import { isMap, typeName, type Value, type ValueMap } from '../../value/value.js'

const NO_INPUT = section({})

export function isYes(value: boolean | string | undefined): boolean {
  return value === true || value === 'true' || value === '1' || value === ''
}

export function optionalNumber(value: number | string | undefined): number | undefined {
  return value === undefined ? undefined : Number(value)
}

export function refuse(findings: Finding[]): void {
  if (findings.length > 0) throw new HttpError(400, findings.map(({ message }) => message).join('\n'))
}

/** Takes messages, each with whether it applies. */
export function refuseAny(mistakes: Record<string, boolean>): void {
  refuse(Object.entries(mistakes).flatMap(([message, applies]) => (applies ? [{ at: [], message }] : [])))
}

export function inputOf(request: MockRequest, { input = NO_INPUT, body }: Operation): ValueMap {
  const fields = body === 'document' ? { ...request.query } : { ...request.query, ...bodyFields(request) }
  refuse(validate(input, fields, { allowExtensions: false }))
  return fields
}

function bodyFields(request: MockRequest): ValueMap {
  if (request.body.trim() === '' || request.raw.form) return request.formFields
  // curl -d calls everything a form, JSON included.
  if (!isJsonType(request.mediaType) && !/^\s*[{[]/.test(request.body)) {
    if (request.mediaType === 'application/x-www-form-urlencoded') return request.formFields
    throw new HttpError(400, `the body should be a JSON object or a form, not ${request.mediaType || 'untyped text'}`)
  }
  let value: Value
  try {
    value = parseJson(request.body)
  } catch (error) {
    throw new HttpError(400, `the body is invalid JSON: ${messageOf(error)}`)
  }
  if (!isMap(value)) throw new HttpError(400, `the body should be a JSON object, not ${typeName(value)}`)
  return value
}
