import { buffer } from 'node:stream/consumers'
import type { Exchange } from '../../engine/respond/responder.js'
import { tooLarge } from '../../request/decompress.js'
import { acceptBody } from '../../request/read-body.js'
import { atMost } from '../../storage/at-most.js'
import { bodyChunks } from '../../storage/body-chunks.js'
import { CHECKSUM_MISMATCH, checked, checksumOf, MD5_IN_BASE64 } from '../../storage/checksum.js'
import { HttpError, messageOf } from '../../system/errors.js'
import { parseJson } from '../../value/parse-json.js'
import { child, type Value, type ValueMap } from '../../value/value.js'
import { ShrineError } from './shrine-error.js'

export class InvalidDigest extends ShrineError {
  constructor() {
    super(400, 'Content-MD5 should be an MD5 digest in base64', 'The Content-MD5 you specified was invalid')
  }
}

export class WrongDigest extends ShrineError {
  constructor() {
    // The spelling is Shrine's.
    super(
      CHECKSUM_MISMATCH,
      'what was sent does not match Content-MD5',
      'The Content-MD5 you specified did not match what was recieved',
    )
  }
}

export function checkedDigest(digest: string | undefined): string | undefined {
  if (digest !== undefined && !MD5_IN_BASE64.test(digest)) throw new InvalidDigest()
  return digest
}

export async function readJson(exchange: Exchange): Promise<Value> {
  await readBody(exchange)
  try {
    return parseJson(exchange.context.request.body)
  } catch (error) {
    throw new HttpError(400, `the body is invalid JSON: ${messageOf(error)}`)
  }
}

/** The query, with the fields of a form or of JSON. */
export async function readParameters(exchange: Exchange): Promise<ValueMap> {
  const { request } = exchange.context
  await readBody(exchange)
  if (request.jsonError) throw new HttpError(400, `the body is invalid JSON: ${request.jsonError}`)
  return request.parameters
}

/** Undefined if it is missing or empty. */
export function textParameter(parameters: ValueMap, name: string): string | undefined {
  const value = child(parameters, name) ?? ''
  if (typeof value !== 'string') throw new HttpError(400, `"${name}" should be given once, as text`)
  return value || undefined
}

async function readBody(exchange: Exchange): Promise<void> {
  const { request } = exchange.context
  const { maxBody } = exchange.services
  if (!request.bodyPending) return
  const digest = checkedDigest(request.headers['content-md5'])
  const chunks = atMost(bodyChunks(exchange), maxBody, tooLarge(maxBody))
  await acceptBody(
    request,
    await buffer(digest ? checked(chunks, checksumOf('md5', digest), new WrongDigest()) : chunks),
    maxBody,
  )
}
