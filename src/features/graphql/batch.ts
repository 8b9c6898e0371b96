import type { Carrier } from '../../engine/hooks/carrier.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import { mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Headers } from '../../store/entries.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, type Value } from '../../value/value.js'
import { resultOf, speaksGraphql } from './carried.js'
import { failure } from './execute.js'
import { resultTypeFor } from './media-type.js'

const LARGEST_BATCH = 1000
const OF_ONE_BODY = ['content-type', 'content-length', 'content-encoding', 'transfer-encoding', 'etag']

/** A JSON list of operations. They are matched in order, and their delays run side by side. */
export const batchCarrier: Carrier = {
  carries: (request) => startsAList(request) && Array.isArray(request.json) && request.json.some(isOperation),
  isFor: speaksGraphql,
  async serve({ request, signal }, ask) {
    const operations = request.json as Value[]
    if (operations.length > LARGEST_BATCH)
      return jsonReply(400, failure(`a batch may have ${LARGEST_BATCH} operations at most`))
    let headers: Headers = {}
    const results = await Promise.all(
      operations.map(async (operation) => {
        if (Array.isArray(operation)) return failure('a batch cannot hold another')
        const answer = await ask({ json: stringifyJson(operation), headers: { accept: 'application/json' }, signal })
        if (answer.status < 300) headers = mergeHeaders(headers, withoutHeaders(answer.headers, OF_ONE_BODY))
        return resultOf(answer)
      }),
    )
    return jsonReply(200, results, { ...headers, 'Content-Type': resultTypeFor(request) })
  },
}

/** Spares every other request the parsing of its body. */
function startsAList({ raw, method, bodyPending }: MockRequest): boolean {
  if (method !== 'POST' || bodyPending) return false
  for (const byte of raw.content ?? []) if (byte > 0x20) return byte === 0x5b
  return false
}

function isOperation(item: Value): boolean {
  return typeof child(item, 'query') === 'string' || !!child(child(item, 'extensions'), 'persistedQuery')
}
