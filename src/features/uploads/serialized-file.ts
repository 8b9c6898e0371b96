import { jsonIn } from '../../value/parse-json.js'
import { child, isMap, type Value, type ValueMap } from '../../value/value.js'
import { ShrineError } from './shrine-error.js'

/** A file's JSON as a piece of a URL: base64url, without padding. */
export interface SerializedFile {
  id: string
  storage: string
  metadata?: ValueMap
}

export function serializeFile({ id, storage }: SerializedFile): string {
  return Buffer.from(JSON.stringify({ id, storage })).toString('base64url')
}

export function deserializeFile(text: string): SerializedFile {
  const json = /^[\w-]+={0,2}$/.test(text) ? jsonIn(Buffer.from(text, 'base64url').toString()) : undefined
  const file = fileIn(json)
  if (!file)
    throw new ShrineError(400, 'the path should end in the base64url of {"id", "storage"}', 'Invalid serialized file')
  return file
}

export function fileIn(json: Value | undefined): SerializedFile | undefined {
  const [id, storage, metadata] = ['id', 'storage', 'metadata'].map((key) => child(json, key))
  if (typeof id !== 'string' || typeof storage !== 'string') return undefined
  return { id, storage, metadata: isMap(metadata) ? metadata : undefined }
}
