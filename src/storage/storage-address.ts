import { percentDecode } from '../request/url-text.js'
import { quoted } from '../value/printable.js'
import { maskStorageUrls } from '../value/storage-url.js'

export interface S3Server {
  kind: 's3'
  bucket: string
  endpoint?: string
  region?: string
  credentials?: { accessKeyId: string; secretAccessKey: string }
}

export interface MongoServer {
  kind: 'gridfs'
  url: string
}

/** A mount's `storage`, taken apart. */
export interface StorageAddress {
  /** As it was written, so never to be shown. */
  url: string
  server: S3Server | MongoServer
  /** With no slash at either end. */
  prefix: string
}

const S3_URL = /^s3:\/\/(?:([^:@/?]+):([^@?]+)@)?([\w.-]+)(\/[^?#]*)?(?:\?([^#]*))?$/
const MONGO_URL = /^mongodb(?:\+srv)?:\/\/(?:[^@/?]+@)?[^@/?]+(?:\/[^@/?]*)?(?:\?(.*))?$/

/** Throws what is wrong with the URL, and never quotes its credentials. */
export function parseStorageUrl(url: string): StorageAddress {
  if (/\s/.test(url)) throw new Error('a storage URL cannot have spaces; write %20')
  if (url.startsWith('s3://')) return s3Address(url)
  if (/^mongodb(\+srv)?:\/\//.test(url)) return mongoAddress(url)
  throw new Error('"storage" should begin with s3:// or mongodb://; for a folder on disk, write "directory"')
}

function s3Address(url: string): StorageAddress {
  const [, key, secret, bucket, path = '', query] = S3_URL.exec(url) ?? []
  if (!bucket) throw new Error(`${quoted(maskStorageUrls(url))} should have the form s3://bucket/prefix?endpoint=URL`)
  const { endpoint, region, ...others } = Object.fromEntries(new URLSearchParams(query))
  const [unknown] = Object.keys(others)
  if (unknown !== undefined) throw new Error(`an S3 storage takes "endpoint" and "region", not ${quoted(unknown)}`)
  if (endpoint !== undefined && !(/^https?:\/\/[^@]+$/.test(endpoint) && URL.canParse(endpoint)))
    throw new Error('the endpoint should be an http or https URL without credentials, such as http://localhost:9000')
  const folders = percentDecode(path).split('/').filter(Boolean)
  if (folders.some((folder) => /^\.\.?$/.test(folder))) throw new Error('the prefix cannot have "." or ".." in it')
  const credentials =
    key && secret ? { accessKeyId: percentDecode(key), secretAccessKey: percentDecode(secret) } : undefined
  return { url, server: { kind: 's3', bucket, endpoint, region, credentials }, prefix: folders.join('/') }
}

function mongoAddress(url: string): StorageAddress {
  const match = MONGO_URL.exec(url)
  if (!match)
    throw new Error(
      `${quoted(maskStorageUrls(url))} should have the form mongodb://user:password@host/database, with any @ or / in the password percent-encoded`,
    )
  for (const [option, value] of new URLSearchParams(match[1])) {
    if (option.toLowerCase() === 'authmechanism' && /aws|oidc/i.test(value))
      throw new Error(`${quoted(value)} may ask a cloud's metadata address for credentials; give a user and a password`)
  }
  return { url, server: { kind: 'gridfs', url }, prefix: '' }
}
