import { mergeMaps } from '../../value/merge.js'
import { child, entriesOf, isMap, mapOf, type ValueMap, withoutKeys } from '../../value/value.js'
import { RESPONSE_KEYS, responseKeysThat } from './schema/response.js'

export function bodyKeysOf(response: ValueMap): string[] {
  const written = Object.keys(response).filter((key) => RESPONSE_KEYS.get(key)?.isBody)
  return written.length < 2 ? written : responseKeysThat((key) => key.isBody).filter((key) => written.includes(key))
}

/** How many segments below its path a response claims. That is all of them for a mount, unless it has a `depth`. */
export function depthOf(response: ValueMap): number {
  const key = Object.keys(response).find((one) => RESPONSE_KEYS.get(one)?.isMount)
  return key === undefined ? 0 : Number(child(response[key], 'depth') ?? Number.POSITIVE_INFINITY)
}

/** Lays a conditional response over what has been chosen so far. */
export function mergeResponses(base: ValueMap, over: ValueMap, mergeLists: boolean): ValueMap {
  const [kind] = bodyKeysOf(over)
  const [baseKind] = bodyKeysOf(base)
  let kept = base
  if (kind && baseKind && kind !== baseKind) {
    const replaced = responseKeysThat(({ isBody, goesWith }) => isBody || goesWith)
    kept = withoutHeaders(withoutKeys(base, replaced), ['content-type', 'content-encoding'])
  } else if (!kind && (over.status !== undefined || over.fault !== undefined)) {
    // An outage or a 401 takes the place of a mount or a proxy; a delay or a header only adds to it.
    kept = withoutKeys(
      base,
      responseKeysThat(({ ownsStatus }) => ownsStatus),
    )
  }
  if (over.status !== undefined) kept = withoutKeys(kept, ['reason'])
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
