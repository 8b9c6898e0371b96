import type Negotiator from 'negotiator'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import type { MockRequest } from '../../request/mock-request.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import { keepingRecent } from '../../value/recent.js'

/** Of GraphQL over HTTP. With it, the status says whether the request could be run. */
export const RESPONSE_TYPE = 'application/graphql-response+json'

const negotiator = loadOnDemand<typeof Negotiator>('negotiator')
const OFFERED = [RESPONSE_TYPE, JSON_TYPE].map((type) => `${type};charset=utf-8`)

const prefersResponseType = keepingRecent(
  100,
  (accept) => new (negotiator())({ headers: { accept } }).mediaType(OFFERED) === OFFERED[0],
)

/** Only a client that names the newer type gets it. */
export function resultTypeFor({ headers: { accept = '' } }: MockRequest): string {
  return /graphql-response\+json/i.test(accept) && prefersResponseType(accept) ? RESPONSE_TYPE : JSON_TYPE
}
