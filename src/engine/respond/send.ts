import { once } from 'node:events'
import type { ServerResponse } from 'node:http'
import type { NodeResponse } from '../../request/raw-request.js'
import type { Headers } from '../../store/entries.js'
import { sleep } from './delay.js'
import { forbidsBody } from './fixed-reply.js'
import { HOP_BY_HOP, withoutHeaders } from './headers.js'
import type { Reply } from './responder.js'
import type { Tap } from './tap.js'

export type Chunks = AsyncIterable<string | Buffer> | Iterable<string | Buffer>

export function isStreamed(body: Reply['body']): body is AsyncIterable<string | Buffer> {
  return typeof body === 'object' && !Buffer.isBuffer(body)
}

export function chunksOf({ body }: Reply): Chunks {
  return isStreamed(body) ? body : [body ?? '']
}

export function sendHead(outgoing: NodeResponse, { status, reason, headers, trailers }: Reply): void {
  if ('stream' in outgoing) outgoing.writeHead(status, forHttp2(headers))
  else outgoing.writeHead(status, reason, trailers ? forTrailers(outgoing, status, headers) : headers)
}

/** HTTP/1.1 has trailers only after a chunked body, and Node throws if they are announced for any other. */
function forTrailers({ req }: ServerResponse, status: number, headers: Headers): Headers {
  if (!carriesBody(req.method, status) || req.httpVersion === '1.0') return withoutHeaders(headers, ['trailer'])
  return { ...withoutHeaders(headers, ['content-length', 'transfer-encoding']), 'Transfer-Encoding': 'chunked' }
}

export function addTrailers(outgoing: NodeResponse, { trailers }: Reply): void {
  if (trailers) outgoing.addTrailers('stream' in outgoing ? forHttp2(trailers()) : trailers())
}

function forHttp2(headers: Headers): Headers {
  // Node refuses to repeat many headers on HTTP/2; only Set-Cookie cannot be joined instead.
  const entries = Object.entries(withoutHeaders(headers, HOP_BY_HOP)).map(([name, value]) => {
    const lowerName = name.toLowerCase()
    return [lowerName, Array.isArray(value) && lowerName !== 'set-cookie' ? value.join(', ') : value]
  })
  return Object.fromEntries(entries)
}

/** Sends a reply whose body is at hand. */
export function sendWhole(outgoing: NodeResponse, reply: Reply): void {
  sendHead(outgoing, reply)
  addTrailers(outgoing, reply)
  if (typeof reply.body === 'string') endWithText(outgoing, reply.body)
  else if (Buffer.isBuffer(reply.body)) outgoing.end(reply.body)
  else outgoing.end()
}

/** Latin-1, because Node writes the head in the encoding of a string that it sends along. */
function endWithText(outgoing: NodeResponse, text: string): void {
  if ('stream' in outgoing || !outgoing.socket) return void outgoing.end(text, 'latin1')
  // `end(text)` adds an empty piece, and Node's way of writing several pieces costs a twentieth on Node 20 and 22.
  outgoing.write(text, 'latin1')
  outgoing.socket.uncork()
  outgoing.end()
}

/** For where no caller could do more about a failure, such as a stream that has just closed. */
export function sendOrDrop(outgoing: NodeResponse, reply: Reply): void {
  try {
    sendWhole(outgoing, reply)
  } catch {
    outgoing.destroy()
  }
}

export function carriesBody(method: string | undefined, status: number): boolean {
  return method !== 'HEAD' && !forbidsBody(status)
}

/** Writes each chunk as it comes, and asks for the next only when the client has room for it. */
export async function sendChunks(
  response: NodeResponse,
  chunks: Chunks,
  signal: AbortSignal,
  tap?: Tap,
): Promise<void> {
  const outgoing = response as ServerResponse
  // An empty write sends the head as Latin-1; flushHeaders would send it as UTF-8.
  if (!('stream' in response)) outgoing.write('', 'latin1')
  for await (const chunk of chunks) {
    signal.throwIfAborted()
    tap?.add(chunk)
    if (chunk.length > 0 && !outgoing.write(chunk)) await once(outgoing, 'drain', { signal })
  }
}

const SLICES_A_SECOND = 20

export async function* throttled(chunks: Chunks, bytesASecond: number, signal: AbortSignal): AsyncGenerator<Buffer> {
  const sliceSize = Math.max(1, Math.floor(bytesASecond / SLICES_A_SECOND))
  let due = performance.now()
  for await (const chunk of chunks) {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
    for (let start = 0; start < bytes.length; start += sliceSize) {
      const slice = bytes.subarray(start, start + sliceSize)
      // A pause at the source earns no more than one slice of credit.
      due = Math.max(due, performance.now() - 1000 / SLICES_A_SECOND) + (slice.length / bytesASecond) * 1000
      if (due > performance.now()) await sleep(due - performance.now(), signal)
      yield slice
    }
  }
}
