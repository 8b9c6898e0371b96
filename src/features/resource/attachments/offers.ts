import { extension } from 'mime-types'
import { mediaTypeOf } from '../../../request/media-type.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { parseMultipart } from '../../../request/multipart.js'
import { HttpError } from '../../../system/errors.js'
import { parseJson } from '../../../value/parse-json.js'
import { asList, child, isMap, type Value, type ValueMap } from '../../../value/value.js'
import { described, sentFields } from '../sent-fields.js'
import type { Attachment } from './attachment.js'

export interface Bytes {
  content: Buffer
  filename: string | null
}

/** One file that a request names, in any of the ways that it can. */
export type Offer = { bytes: Bytes } | { json: Value } | { dataUri: string } | { remoteUrl: string }

/** A request's fields, and the bytes behind those that are multipart files. */
export interface Submission {
  fields: ValueMap
  uploads: ReadonlyMap<Value, Bytes>
}

export async function readSubmission(request: MockRequest, unwrap: (body: Value) => Value): Promise<Submission> {
  const { form, content } = request.raw
  const files = form?.files ?? []
  const parsed =
    content && files.length > 0 ? await parseMultipart(content, request.headers['content-type'] ?? '') : undefined
  const uploads = new Map<Value, Bytes>()
  const body = sentFields(request, (file) => {
    const [description, bytes] = [described(file), parsed?.contents[files.indexOf(file)]]
    if (bytes) uploads.set(description, { content: bytes, filename: file.filename || null })
    return description
  })
  const fields = unwrap(body)
  return { fields: isMap(fields) ? fields : {}, uploads }
}

/** Undefined if the request leaves the attachment as it is. An empty value does, since a form always sends its inputs. */
export function offersFor({ name, many }: Attachment, { fields, uploads }: Submission): Offer[] | undefined {
  const sent = (field: string): Value[] =>
    asList(child(fields, field)).filter((value) => value !== '' && value !== null)
  const given = sent(name).flatMap((value): Offer[] => {
    const bytes = uploads.get(value)
    return bytes ? [{ bytes }] : asList(parsedIfJson(value)).map((json) => ({ json }))
  })
  const fresh = [
    ...given.filter((offer) => 'bytes' in offer),
    ...sent(`${name}_data_uri`).map((value) => ({ dataUri: String(value) })),
    ...sent(`${name}_remote_url`).map((value) => ({ remoteUrl: String(value) })),
  ]
  const named = given.filter((offer) => 'json' in offer)
  // Shrine's forms have a hidden input with the earlier file beside the one for a new file.
  const offers = many || fresh.length === 0 ? [...named, ...fresh] : fresh
  if (!many && offers.length > 1) throw new HttpError(422, `takes one file, but ${offers.length} were sent`)
  if (/^(true|1|on)$/.test(String(child(fields, `remove_${name}`)))) return fresh
  const value = child(fields, name)
  const isEmptied = value === null || value === '[]' || (Array.isArray(value) && value.length === 0)
  return offers.length > 0 || isEmptied ? offers : undefined
}

function parsedIfJson(value: Value): Value {
  if (typeof value !== 'string' || !/^\s*[[{]/.test(value)) return value
  try {
    return parseJson(value)
  } catch {
    throw new HttpError(422, 'is not valid JSON')
  }
}

/** The file is named after the field, with the ending of the type that the URI gives. */
export async function decodeDataUri(uri: string, name: string): Promise<Bytes> {
  // fetch() reads a data: URI as a browser does, and sends nothing.
  const answer = /^data:/i.test(uri) ? await fetch(uri).catch(() => undefined) : undefined
  if (!answer) throw new HttpError(422, 'the data URI has an invalid format')
  const ending = extension(mediaTypeOf(answer.headers.get('content-type') ?? ''))
  return { content: Buffer.from(await answer.arrayBuffer()), filename: ending ? `${name}.${ending}` : null }
}
