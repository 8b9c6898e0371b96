import * as z from 'zod'
import { validate } from '../../language/pair/validate.js'
import { isJsonType } from '../../request/media-type.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Finding } from '../../source/problem.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { section } from '../../value/schema.js'
import { isMap, typeName, type Value, type ValueMap } from '../../value/value.js'
import type { Route } from './route.js'

const NO_INPUT = section({})

/** In a query everything is text, so these take both spellings. Read them with Number() and isYes(). */
export const wholeNumber = z.union([z.number().int().min(0), z.string().regex(/^\d+$/, 'should be a whole number')])
export const yesOrNo = z.union([z.boolean(), z.string().regex(/^(true|false|1|0|)$/, 'should be true or false')])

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

export function inputOf(request: MockRequest, { input = NO_INPUT, body }: Route): ValueMap {
  const fields = body === 'document' ? request.query : { ...request.query, ...bodyFields(request) }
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
