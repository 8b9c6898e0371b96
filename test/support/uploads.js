import { once } from 'node:events'
import { readdirSync, statSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { Upload } from 'tus-js-client'

export const TUS = { 'tus-resumable': '1.0.0' }
export const TUS_BODY = { ...TUS, 'content-type': 'application/offset+octet-stream' }

/** Uploads with the real client, and gives the upload's URL. */
export function tusUpload(endpoint, content, options) {
  return new Promise((resolve, reject) => {
    const settings = { endpoint, retryDelays: [0, 0, 0], ...options }
    const upload = new Upload(content, { ...settings, onError: reject, onSuccess: () => resolve(upload.url) })
    upload.start()
  })
}

export function tusMetadata(fields) {
  const pairs = Object.entries(fields).map(([key, value]) => `${key} ${Buffer.from(value).toString('base64')}`)
  return { 'upload-metadata': pairs.join(',') }
}

/** Single requests to a tus mount, through a `send` of any HTTP version. */
export function tusRequests(send, mount = '/files') {
  const post = (headers, body) =>
    send(mount, { method: 'POST', headers: { ...(body === undefined ? TUS : TUS_BODY), ...headers }, body })
  const head = (path) => send(path, { method: 'HEAD', headers: TUS })
  return {
    post,
    head,
    /** Gives the new upload's path below any sandbox prefix. Without a length, it is deferred. */
    async create(length, headers, body) {
      const size = length === undefined ? { 'upload-defer-length': 1 } : { 'upload-length': length }
      const answer = await post({ ...size, ...headers }, body)
      if (answer.status !== 201) throw new Error(`not created: ${answer.status} ${answer.text}`)
      return `${mount}/${answer.headers.location.split('/').at(-1)}`
    },
    patch: (path, offset, body, headers) =>
      send(path, { method: 'PATCH', body, headers: { ...TUS_BODY, 'upload-offset': offset, ...headers } }),
    offset: async (path) => Number((await head(path)).headers['upload-offset']),
    remove: (path) => send(path, { method: 'DELETE', headers: TUS }),
  }
}

/** Sends a request's head and the start of its body, and leaves the connection open. */
export async function beginRequest(t, url, method, path, headers, start) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {})
  t.teardown(() => socket.destroy())
  await once(socket, 'connect')
  const lines = Object.entries({ host: 'localhost', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`)
  socket.write(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`)
  await new Promise((sent) => socket.write(start, sent))
  return socket
}

/** The files below a folder, sorted, by their paths from it. */
export function filesIn(folder) {
  const isFile = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile()
  return readdirSync(folder, { recursive: true }).filter(isFile).sort()
}
