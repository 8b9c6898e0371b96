import { buffer } from 'node:stream/consumers'
import type { Ask } from '../../engine/hooks/carrier.js'
import { headerOf } from '../../engine/respond/headers.js'
import { decompress } from '../../request/decompress.js'
import { parseJson } from '../../value/parse-json.js'
import { child, isMap, type ValueMap } from '../../value/value.js'

export type CarriedAnswer = Awaited<ReturnType<Ask>>

const LARGEST_RESULT = 256 * 2 ** 20

/** Whether a pair matches on GraphQL or answers with it. */
export function speaksGraphql(definition: ValueMap): boolean {
  const { request, response, responses } = definition
  const sections = [request, response, ...Object.values(responses ?? {})].flat()
  return sections.some((section) => child(section, 'graphql') !== undefined)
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
