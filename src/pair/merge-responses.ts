import { mergeMaps } from '../data/merge.js'
import { entriesOf, isMap, mapOf, type ValueMap, withoutKeys } from '../data/value.js'

export const MOUNT_KEYS = ['resource', 'tus', 'uploads'] as const
const KEYS_WITH_OWN_STATUS = [...MOUNT_KEYS, 'proxy', 'websocket'] as const

/** A response has at most one of these. */
export const BODY_KEYS = [
  'json',
  'body',
  'base64',
  'template',
  'file',
  'stream',
  'events',
  ...KEYS_WITH_OWN_STATUS,
] as const
export type BodyKey = (typeof BODY_KEYS)[number]

export function bodyKeysOf(response: ValueMap): BodyKey[] {
  return BODY_KEYS.filter((key) => response[key] !== undefined)
}

/** Lays a conditional response over what has been chosen so far. */
export function mergeResponses(base: ValueMap, over: ValueMap, mergeLists: boolean): ValueMap {
  const [kind] = bodyKeysOf(over)
  const [baseKind] = bodyKeysOf(base)
  let kept = base
  if (kind && baseKind && kind !== baseKind) {
    kept = withoutHeaders(withoutKeys(base, [...BODY_KEYS, 'repeat']), ['content-type', 'content-encoding'])
  } else if (!kind && (over.status !== undefined || over.fault !== undefined)) {
    // An outage or a 401 takes the place of a mount or a proxy; a delay or a header only adds to it.
    kept = withoutKeys(base, KEYS_WITH_OWN_STATUS)
  }
  // Header names have no case, so a name that is spelled differently must still replace the earlier one.
  const respelled = Object.keys(isMap(over.headers) ? over.headers : {})
  return mergeMaps(withoutHeaders(kept, respelled), over, mergeLists ? 'by-item' : 'replace')
}

function withoutHeaders(response: ValueMap, names: string[]): ValueMap {
  if (!isMap(response.headers) || names.length === 0) return response
  const unwanted = new Set(names.map((name) => name.toLowerCase()))
  return {
    ...response,
    headers: mapOf(entriesOf(response.headers).filter(([name]) => !unwanted.has(name.toLowerCase()))),
  }
}
