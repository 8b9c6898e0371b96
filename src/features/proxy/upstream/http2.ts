import type { ClientHttp2Stream, IncomingHttpHeaders } from 'node:http2'
import type { Socket } from 'node:net'
import { headerOf, withoutHeaders } from '../../../engine/respond/headers.js'
import type { Headers } from '../../../store/entries.js'
import { HttpError, messageOf } from '../../../system/errors.js'
import { asList, mapOf } from '../../../value/value.js'
import { endToEndHeaders } from '../proxy-headers.js'
import type { Question, UpstreamAnswer } from './answer.js'

/** `keepsLength` is for a client of HTTP/1.1, which gets trailers only in the place of a Content-Length. */
export async function askOverHttp2(
  socket: Socket,
  question: Question,
  { keepsLength }: { keepsLength: boolean },
): Promise<UpstreamAnswer> {
  const { url, method, target, headers, body, signal, onHints } = question
  const { connect } = await import('node:http2')
  return new Promise((resolve, reject) => {
    const session = connect(url.origin, {
      createConnection: () => socket,
      maxSessionMemory: 256,
      settings: { enablePush: false },
    })
    signal.addEventListener('abort', () => session.destroy(), { once: true })
    const pseudoHeaders = { ':method': method, ':path': target, ':authority': headerOf(headers, 'host') }
    const stream = session.on('error', reject).request({ ...pseudoHeaders, ...forHttp2(headers) }, { endStream: !body })
    let trailers: Headers = {}
    stream.on('error', reject)
    stream.on('close', () => reject(new Error('it closed the stream without an answer')))
    stream.on('headers', (hints) => Number(hints[':status']) === 103 && onHints(endToEnd(hints)))
    stream.on('trailers', (sent) => {
      trailers = endToEnd(sent)
    })
    stream.on('response', (head) => {
      const announced: Headers = head.trailer ? { trailer: head.trailer } : {}
      const hasTrailers = !keepsLength || !head['content-length'] || !!head.trailer
      resolve({
        status: head[':status'] ?? 502,
        headers: { ...endToEnd(head), ...announced },
        body: chunksOf(stream, url),
        trailers: hasTrailers ? () => trailers : undefined,
      })
    })
    body?.sendTo(stream)
  })
}

async function* chunksOf(stream: ClientHttp2Stream, { origin }: URL): AsyncGenerator<Buffer> {
  try {
    yield* stream
    // Node ends a cancelled stream as if it were complete.
    if (stream.rstCode) throw new Error(`it reset the stream with the code ${stream.rstCode}`)
  } catch (error) {
    throw new HttpError(502, `the upstream ${origin} failed: ${messageOf(error)}`)
  }
}

function forHttp2(headers: Headers): Headers {
  const entries = Object.entries(withoutHeaders(headers, ['host', 'connection', 'upgrade', 'transfer-encoding']))
  // Node refuses to repeat many headers. Binary metadata would not survive being joined.
  const joined = (name: string, values: string[]): string | string[] =>
    name.endsWith('-bin') ? values : values.join(name === 'cookie' ? '; ' : ', ')
  return {
    ...mapOf(entries.map(([name, value]) => [name.toLowerCase(), joined(name.toLowerCase(), asList(value))])),
    te: 'trailers',
  }
}

function endToEnd(headers: IncomingHttpHeaders): Headers {
  return endToEndHeaders(
    Object.entries(headers).flatMap(([name, values]) => asList(values).flatMap((value) => [name, String(value)])),
  )
}
