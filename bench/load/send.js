import { request } from 'node:http'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'

/** Sends a request, whose body is a JSON text or an iterable of bytes, and returns the unread response. */
export function open(url, { method = 'GET', path, headers, body }, timeout = 10_000) {
  return new Promise((resolve, reject) => {
    const json = typeof body === 'string' && { 'content-type': 'application/json' }
    const options = { method, headers: { ...json, ...headers }, signal: AbortSignal.timeout(timeout) }
    const outgoing = request(new URL(path, url), options, resolve).on('error', reject)
    if (body === undefined || json) outgoing.end(body)
    else pipeline(body, outgoing).catch(reject)
  })
}

export async function send(url, message, timeout) {
  const response = await open(url, message, timeout)
  return { status: response.statusCode, headers: response.headers, text: await text(response) }
}
