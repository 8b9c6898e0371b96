import { join } from 'node:path'
import { DRAFTERS } from '../../authoring/drafters/drafters.js'
import { otherTypeOf } from '../../authoring/drafting/other-types.js'
import { tellingFields } from '../../authoring/drafting/telling-fields.js'
import type { PairDraft } from '../../authoring/generate.js'
import { namedHost } from '../../authoring/hosts.js'
import type { Secrets } from '../../authoring/secrets/secrets.js'
import type { Project } from '../../engine/snapshot/project.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import { draftResources } from '../../import/stateful/bucket/draft-resources.js'
import { callsOf, keyOf, listOf, namesNoItem } from '../../import/stateful/bucket/endpoints.js'
import { writtenResponses } from '../../language/pair/written-responses.js'
import type { Description } from '../../openapi/load-description.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Call } from '../../store/entries.js'
import { groupBy } from '../../value/group-by.js'
import { valueAt } from '../../value/value.js'
import type { ControlCall } from './handler.js'

export interface ResourcePlace {
  view: View
  secrets: Secrets
  withHost: boolean
  description: Description | undefined
  isWanted(request: MockRequest): boolean
}

const MOST_HINTS = 5

/** Why collections cannot be written into this project, if they cannot. */
export function obstacleIn({ folders: { root, data, settings } }: Project): string | undefined {
  const isOwn = data[0]?.folder === join(root, 'fixtures', 'data') && data[0].pattern === undefined && !data[0].named
  return isOwn && settings.length > 0 ? undefined : 'collections need a project folder with its own fixtures/data'
}

/**
 * Drafts for those of the requests that are about collections, and more items for the seeds of earlier runs.
 * `strays` are calls such as `/orders/stats`, which a resource has taken for an unknown id.
 */
export async function resourceDrafts(
  call: ControlCall,
  requests: MockRequest[],
  place: ResourcePlace,
): Promise<{ drafts: PairDraft[]; strays: MockRequest[] }> {
  const { view, withHost, description, isWanted } = place
  const { entries } = await call.store.read(call.sandbox, 'history')
  const refused = turnedAway(entries, view).filter(({ request }) => isWanted(request) && isRest(request, place))
  const hostOf = (request: MockRequest): string | undefined => (withHost ? namedHost(request) : undefined)
  const plain = requests.filter((request) => isRest(request, place))
  const byHost = [...new Set([...plain, ...refused.map(({ request }) => request)].map(hostOf))].map((host) => ({
    host,
    requests: plain.filter((request) => hostOf(request) === host),
    refused: new Map(
      refused.filter(({ request }) => hostOf(request) === host).map(({ request, time }) => [request, time]),
    ),
  }))
  const isServed = (request: MockRequest): boolean =>
    [...view.pairs.values()].some(({ pattern }) => pattern.path.kind === 'exact' && pattern.match(request))
  const strays = refused
    .filter(({ request, isBelowMissing }) => !isBelowMissing && namesNoItem(request) && !isServed(request))
    .map(({ request }) => request)
  return { drafts: draftResources(byHost, { view, description, items: call.items }), strays }
}

/** The lists with which `--stateful` would help: those that a client changes, or asks for in more than one way. */
export function collectionsAmong(requests: MockRequest[], place: ResourcePlace): string[] {
  const calls = callsOf(
    requests.filter((request) => isRest(request, place)),
    new Set(),
  )
  const lists = [...groupBy(calls, (call) => keyOf(listOf(call) ?? []))].filter(([key]) => key !== '')
  const helped = lists.filter(([, own]) => new Set(own.map(({ request }) => request.method + request.path)).size > 1)
  return helped.slice(0, MOST_HINTS).map(([key]) => key.replaceAll('{}', ':id'))
}

/** A protocol of its own, another media type and a credential in the path all need a pair of the usual kind. */
function isRest(request: MockRequest, { view, secrets }: ResourcePlace): boolean {
  const { method, path } = request
  return (
    /^(GET|HEAD|POST|PUT|PATCH|DELETE)$/.test(method) &&
    !/\.(json|png|jpe?g|gif|svg|webp|ico|pdf|zip|gz|txt|css|m?js|mp[34]|woff2?|xlsx?|docx?)$/i.test(path) &&
    secrets.maskText(path) === path &&
    !otherTypeOf(request) &&
    !DRAFTERS.some((drafter) => drafter(request, view.parts)) &&
    tellingFields([request], [], secrets)(request).operation === undefined
  )
}

/** A collection answers an unknown id itself, so such a call is in the history and not in the bucket. */
function turnedAway(
  history: readonly Call[],
  view: View,
): { request: MockRequest; time: number; isBelowMissing: boolean }[] {
  const pathOf = ({ request }: Call): string => request.url.replace(/\?.*/s, '')
  // Such an item has been there, and the client has deleted it.
  const answered = new Set(history.filter(({ status }) => status !== null && status < 300).map(pathOf))
  const isFromCollection = ({ pair, responseVariants }: Call): boolean =>
    responseVariants.includes('missing') ||
    writtenResponses(view.pairs.get(pair)?.definition ?? {}).some(
      ([, one]) => valueAt(one, ['resource', 'depth']) === 1,
    )
  const isOpen = (call: Call): boolean =>
    call.status === 405 || (call.status === 404 && !answered.has(pathOf(call)) && !call.notes?.forced)
  return history
    .filter((call) => isOpen(call) && isFromCollection(call))
    .map(({ request, time, responseVariants }) => ({
      request: new MockRequest(request),
      time,
      isBelowMissing: responseVariants.includes('missing'),
    }))
}
