import { DEFAULT } from '../../api/names.js'
import type { Description } from '../../openapi/load-description.js'
import { asPairPath, OperationIndex, withMethod } from '../../openapi/operation-index.js'
import { percentDecode } from '../../request/url-text.js'
import { isMap, type ValueMap, withoutKeys } from '../../value/value.js'
import { Links } from './links.js'
import { pairResponses } from './pair-responses.js'
import { ResponseWriter } from './response-writer.js'

export interface SampledResponse {
  /** The operation's path as a pair spells it, such as `/v1/pets/{id}`. */
  path: string
  /** A pair's `response:` section. */
  response: ValueMap
}

/** These choose among several responses, and here there is one. */
const CHOOSING_KEYS = ['produces', 'example', 'covers']

type ResponseSampler = (method: string, requestPath: string) => SampledResponse | undefined

/** Gives the usual answers of a description, as an import writes them. */
export function responseSampler({ root, operations }: Description): ResponseSampler {
  const index = new OperationIndex(operations)
  const ignore = (): void => {}
  const writer = new ResponseWriter(new Links(root, operations), ignore)
  return (method, requestPath) => {
    const segments = requestPath.replace(/\?.*/s, '').slice(1).split('/').map(percentDecode)
    const [route] = withMethod(index.routesOn(segments), method.toUpperCase())
    const response = route && pairResponses(route.operation, 'unused', writer, ignore)[DEFAULT]
    if (!route || !isMap(response)) return undefined
    return { path: asPairPath(route.path), response: withoutKeys(response, CHOOSING_KEYS) }
  }
}
