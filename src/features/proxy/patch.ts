import { DIGESTS, headerOf, withoutHeaders } from '../../engine/respond/headers.js'
import type { Exchange } from '../../engine/respond/responder.js'
import { carriesBody } from '../../engine/respond/send.js'
import { decompress } from '../../request/decompress.js'
import { isJsonType, mediaTypeOf } from '../../request/media-type.js'
import { messageOf } from '../../system/errors.js'
import { charsetOf, decodeBytes } from '../../value/charset.js'
import { parseJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { formatSize } from '../../value/units.js'
import type { Value } from '../../value/value.js'
import { mergePatch } from './merge-patch.js'
import type { UpstreamAnswer } from './upstream/answer.js'

/** These describe the upstream's bytes. */
const OUTDATED = ['content-length', 'content-encoding', 'etag', ...DIGESTS]

/** An error passes as it is. So does a success that cannot be patched, with a warning. */
export async function patched(answer: UpstreamAnswer, patch: Value, exchange: Exchange): Promise<UpstreamAnswer> {
  if (answer.status >= 300) return answer
  const headers = withoutHeaders(answer.headers, OUTDATED)
  if (!carriesBody(exchange.context.request.method, answer.status)) return { ...answer, headers }
  const unchanged = (why: string, body = answer.body): UpstreamAnswer => {
    exchange.note({ warning: `"patch" was not applied: ${why}` })
    return { ...answer, body }
  }
  const type = headerOf(answer.headers, 'content-type') ?? ''
  if (!isJsonType(mediaTypeOf(type))) return unchanged(`the answer is ${mediaTypeOf(type) || 'of no type'}, not JSON`)

  const { maxBody } = exchange.services
  const chunks = answer.body[Symbol.asyncIterator]()
  const taken: Buffer[] = []
  let size = 0
  for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
    taken.push(next.value)
    size += next.value.length
    if (size > maxBody)
      return unchanged(`the answer is over --max-body, ${formatSize(maxBody)}`, resumed(taken, chunks))
  }
  try {
    const content = await decompress(
      Buffer.concat(taken),
      headerOf(answer.headers, 'content-encoding') ?? 'identity',
      maxBody,
    )
    const misfits = new Set<string>()
    const value = mergePatch(parseJson(decodeBytes(content, charsetOf(type))), patch, (why) => misfits.add(why))
    if (misfits.size > 0) exchange.note({ warning: `"patch" does not fit: ${[...misfits].join('; ')}` })
    const body = Buffer.from(stringifyJson(value ?? null))
    const own = {
      'Content-Type': type.replace(/(charset="?)(?!utf-8)[\w-]+/i, '$1utf-8'),
      'Content-Length': String(body.length),
    }
    const trailers = Object.keys(answer.trailers?.() ?? {}).length > 0 ? answer.trailers : undefined
    return {
      ...answer,
      headers: { ...withoutHeaders(headers, ['content-type']), ...own },
      body: resumed([body]),
      trailers,
    }
  } catch (error) {
    return unchanged(`the answer cannot be read as JSON: ${messageOf(error)}`, resumed(taken))
  }
}

async function* resumed(taken: Buffer[], rest?: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield* taken
  if (rest) yield* { [Symbol.asyncIterator]: () => rest }
}
