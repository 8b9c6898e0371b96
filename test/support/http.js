import { request as httpRequest } from 'node:http'
import { connect as connectHttp2 } from 'node:http2'
import { connect } from 'node:net'
import { buffer } from 'node:stream/consumers'

function answerOf(status, headers, bytes) {
  const text = bytes.toString()
  return {
    status,
    headers,
    bytes,
    text,
    get json() {
      return JSON.parse(text)
    },
  }
}

function withBody({ json, body, headers, method }) {
  if (json === undefined) return { body, headers, method: method ?? (body === undefined ? 'GET' : 'POST') }
  return {
    body: JSON.stringify(json),
    headers: { 'content-type': 'application/json', ...headers },
    method: method ?? 'POST',
  }
}

/** One HTTP/1.1 request. Unlike fetch, it leaves the path, the headers and the answer's bytes as they are. */
export function send(base, path, options = {}) {
  const { body, headers, method } = withBody(options)
  const url = new URL(base)
  const prefix = url.pathname === '/' ? '' : url.pathname
  const length =
    body === undefined || headers?.['transfer-encoding'] ? {} : { 'content-length': Buffer.byteLength(body) }
  return new Promise((resolve, reject) => {
    const settings = { method, path: prefix + path, headers: { ...length, ...headers }, agent: options.agent ?? false }
    httpRequest(url, settings, (response) => {
      buffer(response).then((bytes) => resolve(answerOf(response.statusCode, response.headers, bytes)), reject)
    })
      .on('error', reject)
      .end(body)
  })
}

/** An HTTP/2 connection that ends with the test. Its `send` is like the one above. */
export function http2Client(t, base, options) {
  const session = connectHttp2(base, options).on('error', () => {})
  t.teardown(() => session.destroy())
  const send = (path, request = {}) =>
    new Promise((resolve, reject) => {
      const { body, headers, method } = withBody(request)
      const stream = session.request(
        { ':path': path, ':method': method, ...headers },
        { endStream: body === undefined },
      )
      stream
        .on('error', reject)
        .on(
          'close',
          () => stream.readableDidRead || stream.readableEnded || reject(new Error('closed without a response')),
        )
      stream.on('response', (head) => {
        stream.removeAllListeners('close')
        buffer(stream).then((bytes) => resolve(answerOf(head[':status'], head, bytes)), reject)
      })
      if (body !== undefined) stream.end(body)
    })
  return { session, send }
}

/** Writes bytes to a new connection, and gives all that comes back until the server closes it. */
export function sendRaw(base, bytes) {
  const socket = connect(Number(new URL(base).port), '127.0.0.1')
  socket.write(bytes)
  return buffer(socket).then((answer) => answer.toString('latin1'))
}

/** A multipart body. A value is text, or `{ filename, content, type }`. */
export function multipart(fields, separator = ';') {
  const boundary = 'test-boundary-5f1c'
  const parts = Object.entries(fields).flatMap(([name, value]) => {
    const file = value.filename
      ? `; filename="${value.filename}"\r\nContent-Type: ${value.type ?? 'application/octet-stream'}`
      : ''
    return [
      `--${boundary}\r\nContent-Disposition: form-data; name="${name}"${file}\r\n\r\n`,
      value.content ?? value,
      '\r\n',
    ]
  })
  return {
    body: Buffer.concat([...parts, `--${boundary}--\r\n`].map((part) => Buffer.from(part))),
    headers: { 'content-type': `multipart/form-data${separator} boundary=${boundary}` },
  }
}
