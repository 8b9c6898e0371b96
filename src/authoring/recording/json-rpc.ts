import { mayBeRendered } from '../../language/template/template.js'
import { deepEqual } from '../../value/compare.js'
import { parseJson } from '../../value/parse-json.js'
import { child, isMap, stringsIn, type ValueMap } from '../../value/value.js'
import type { Captured } from './captured.js'

const LONGEST_ANSWER = 2 ** 20

/** A JSON-RPC client numbers its calls and wants that number back. This gives an answer in which a template can do so. */
export function rpcAnswer({ request, body }: Captured): ValueMap | undefined {
  const id = child(request.json, 'id')
  if (child(request.json, 'jsonrpc') === undefined || id === undefined || body.length > LONGEST_ANSWER) return undefined
  try {
    const answer = parseJson(body.toString())
    return isMap(answer) && deepEqual(answer.id, id) && ![...stringsIn(answer)].some(mayBeRendered) ? answer : undefined
  } catch {
    return undefined
  }
}
