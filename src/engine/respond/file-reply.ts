import { createReadStream, type Stats } from 'node:fs'
import fresh from 'fresh'
import parseRange from 'range-parser'
import type { MockRequest } from '../../request/mock-request.js'
import { fixedReply, forbidsBody } from './fixed-reply.js'
import { headerOf, mergeHeaders, withoutHeaders } from './headers.js'
import type { Head, Reply } from './responder.js'

type FileStats = Pick<Stats, 'size' | 'mtime'> & {
  /** Tells apart files of one size and time, as all are after a clone. */
  identity?: string
  /** Set where the URL may have given another file before, so that a date alone shows nothing. */
  isOneOfMany?: boolean
  /** Set where the bytes are changed on their way, so that a range of them means nothing. */
  isRewritten?: boolean
}

/** Streams a file. A 200 answer to GET or HEAD honours Range and the conditional headers. */
export function fileReply(request: MockRequest, path: string, stats: FileStats, head: Head): Reply {
  return rangedReply(request, (start, end) => readFile(path, start, end), stats, head)
}

/** The same for bytes that are kept elsewhere. `read` gives those from `start` to `end`, both included. */
export function rangedReply(
  request: MockRequest,
  read: (start: number, end: number) => Reply['body'],
  { size, mtime, identity, isOneOfMany, isRewritten }: FileStats,
  head: Head,
): Reply {
  const validators = {
    'Accept-Ranges': 'bytes',
    'Last-Modified': mtime.toUTCString(),
    ETag: `"${size.toString(16)}-${mtime.getTime().toString(16)}${identity ? `-${identity}` : ''}"`,
  }
  const headers = mergeHeaders(validators, head.headers)
  const part = (status: number, start: number, end: number): Reply => {
    if (end < start || forbidsBody(status)) return fixedReply({ status, headers })
    return { status, headers: { ...headers, 'Content-Length': String(end - start + 1) }, body: read(start, end) }
  }
  if (head.status !== 200 || (request.method !== 'GET' && request.method !== 'HEAD'))
    return part(head.status, 0, size - 1)

  const etag = headerOf(headers, 'etag') ?? ''
  const modified = headerOf(headers, 'last-modified') ?? ''
  const bodiless = (status: number): Reply => fixedReply({ status, headers: withoutHeaders(headers, ['content-type']) })
  if (failsPrecondition(request.headers, etag, modified)) return bodiless(412)
  // fetch() adds "Cache-Control: no-cache" to conditional requests, which speaks to caches and not to the origin.
  const ignored = ['cache-control', ...(isOneOfMany ? ['if-modified-since'] : [])]
  if (fresh(withoutHeaders(request.headers, ignored), { etag, 'last-modified': modified })) return bodiless(304)

  const { range = '', 'if-range': ifRange = etag } = request.headers
  const wantsRange = range.startsWith('bytes=') && (ifRange === etag || (ifRange === modified && !isOneOfMany))
  const ranges = wantsRange && !isRewritten ? parseRange(size, range, { combine: true }) : undefined
  if (ranges === -1) {
    headers['Content-Range'] = `bytes */${size}`
    return bodiless(416)
  }
  const [only, another] = Array.isArray(ranges) ? ranges : []
  if (!only || another) return part(200, 0, size - 1)
  headers['Content-Range'] = `bytes ${only.start}-${only.end}/${size}`
  return part(206, only.start, only.end)
}

function failsPrecondition(asked: Record<string, string>, etag: string, modified: string): boolean {
  const match = asked['if-match']
  if (match !== undefined) return match !== '*' && !match.split(/\s*,\s*/).includes(etag)
  return Date.parse(modified) > Date.parse(asked['if-unmodified-since'] ?? '')
}

/** Opens the file only when the body is really sent, and fails if it shrank meanwhile. */
async function* readFile(path: string, start: number, end: number): AsyncGenerator<Buffer> {
  const stream = createReadStream(path, { start, end })
  yield* stream
  if (stream.bytesRead <= end - start) throw new Error('the file became shorter while it was being sent')
}
