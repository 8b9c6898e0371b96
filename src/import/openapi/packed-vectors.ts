import { inputNamed } from '../../openapi/inputs.js'
import type { Operation } from '../../openapi/operation.js'
import { isMap, isNumeric, mapValues, type Value } from '../../value/value.js'

/** SDKs of embedding APIs ask for base64 unless told otherwise, which the schemas of the answers do not show. */
export function withPackedVectors(operation: Operation, body: Value): { condition: string; json: Value } | undefined {
  const isOffered = inputNamed(operation, 'encoding_format').some((node) => node.get('enum').texts.includes('base64'))
  return isOffered ? { condition: 'request.parameters.encoding_format == :base64', json: packed(body) } : undefined
}

function packed(value: Value): Value {
  if (!Array.isArray(value)) return isMap(value) ? mapValues(value, packed) : value
  if (value.length === 0 || !value.every(isNumeric)) return value.map(packed)
  return Buffer.from(Float32Array.from(value, Number).buffer).toString('base64')
}
