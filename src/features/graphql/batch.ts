import type { Bundle, CarriedRequest } from '../../engine/hooks/carrier.js'
import { jsonReply } from '../../engine/respond/fixed-reply.js'
import { mergeHeaders, withoutHeaders } from '../../engine/respond/headers.js'
import type { Reply } from '../../engine/respond/responder.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Headers } from '../../store/entries.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, type Value } from '../../value/value.js'
import { firstByteOf, resultOf, speaksGraphql } from './carried.js'
import { failure } from './execute.js'
import { resultTypeFor } from './media-type.js'
import { operationsPart, readUpload } from './uploads.js'

const LARGEST_BATCH = 1000
const OF_ONE_BODY = ['content-type', 'content-length', 'content-encoding', 'transfer-encoding', 'etag']

/** A JSON list of operations. They are matched in order, and their delays run side by side. */
export const batchCarrier: Bundle = {
  carries(request) {
    if (!startsAList(request)) return false
    const operations = request.json ?? readUpload(request)?.operations
    return Array.isArray(operations) && operations.some(isOperation)
  },
  isFor: speaksGraphql,
  unpack,
  async serve({ request, signal }, ask) {
    const operations = unpack(request)
    if (!Array.isArray(operations)) return operations
    let headers: Headers = {}
    const results = await Promise.all(
      operations.map(async (operation) => {
        if (operation.json.startsWith('[')) return failure('a batch cannot hold another')
        const answer = await ask(operation, signal)
        if (answer.status < 300) headers = mergeHeaders(headers, withoutHeaders(answer.headers, OF_ONE_BODY))
        return resultOf(answer)
      }),
    )
    return jsonReply(200, results, { ...headers, 'Content-Type': resultTypeFor(request) })
  },
}

function unpack(request: MockRequest): CarriedRequest[] | Reply {
  const upload = readUpload(request)
  const operations = (upload?.operations ?? request.json) as Value[]
  if (upload?.problem) return jsonReply(400, failure(upload.problem))
  if (operations.length > LARGEST_BATCH)
    return jsonReply(400, failure(`a batch may have ${LARGEST_BATCH} operations at most`))
  return operations.map((operation, index) => ({
    json: stringifyJson(operation),
    headers: { accept: 'application/json' },
    files: upload && [
      ...new Set(upload.placed.filter(({ path }) => path[0] === String(index)).map(({ file }) => file)),
    ],
  }))
}

/** Spares every other request the parsing of its body. */
function startsAList(request: MockRequest): boolean {
  return request.raw.form ? !!operationsPart(request)?.trimStart().startsWith('[') : firstByteOf(request) === 0x5b
}

function isOperation(item: Value): boolean {
  return typeof child(item, 'query') === 'string' || !!child(child(item, 'extensions'), 'persistedQuery')
}
