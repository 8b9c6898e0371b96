import { buffer } from 'node:stream/consumers'
import type { Ask } from '../../engine/hooks/carrier.js'
import { headerOf } from '../../engine/respond/headers.js'
import { decompress } from '../../request/decompress.js'
import type { MockRequest } from '../../request/mock-request.js'
import { parseJson } from '../../value/parse-json.js'
import { asList, child, isMap, type Value, type ValueMap } from '../../value/value.js'

export type CarriedAnswer = Awaited<ReturnType<Ask>>

const LARGEST_RESULT = 256 * 2 ** 20

/** Whether a pair matches on GraphQL or answers with it. */
export function speaksGraphql(definition: ValueMap): boolean {
  return hasGraphql(definition.request) || answersWithGraphql(definition)
}

export function answersWithGraphql({ response, responses }: ValueMap): boolean {
  return [response, ...Object.values(responses ?? {})].some(hasGraphql)
}

function hasGraphql(section: Value | undefined): boolean {
  return asList(section).some((one) => child(one, 'graphql') !== undefined)
}

/** Of a POST's body, after any white space. */
export function firstByteOf({ raw, method, bodyPending }: MockRequest): number | undefined {
  if (method === 'POST' && !bodyPending) for (const byte of raw.content ?? []) if (byte > 0x20) return byte
  return undefined
}

/** An answer as a GraphQL result. One that is none, such as a miss, becomes an error with its text and status. */
export async function resultOf({ status, headers, body }: CarriedAnswer): Promise<ValueMap> {
  const [bytes, encoding] = [await buffer(body), headerOf(headers, 'content-encoding')]
  const content = String(encoding ? await decompress(bytes, encoding, LARGEST_RESULT) : bytes)
  const json = jsonIn(content)
  const isResult = json && (Array.isArray(json.errors) || (status < 300 && 'data' in json))
  if (isResult) return json
  const message = typeof json?.message === 'string' ? json.message : content.trim()
  return { errors: [{ message: message || `status ${status}`, extensions: { status } }] }
}

export function jsonIn(content: string): ValueMap | undefined {
  try {
    const value = parseJson(content)
    return isMap(value) ? value : undefined
  } catch {
    return undefined
  }
}
