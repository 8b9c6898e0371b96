import type { GeneratedFile } from '../api/index.js'
import type { Pair } from '../engine/snapshot/pair.js'
import type { View } from '../engine/snapshot/snapshot.js'
import { RequestPattern } from '../language/match/request-pattern.js'
import type { MockRequest } from '../request/mock-request.js'
import { type Group, groupBy } from '../value/group-by.js'
import { clip } from '../value/printable.js'
import { stringifyJson } from '../value/stringify-json.js'
import { plural } from '../value/units.js'
import type { ValueMap } from '../value/value.js'
import { withoutKeys } from '../value/value.js'
import type { ProtocolDraft } from './drafters/drafter.js'
import { DRAFTERS } from './drafters/drafters.js'
import { draftYaml } from './drafting/draft-yaml.js'
import type { LiveTable } from './drafting/other-types.js'
import { LONGEST_VALUE, sharedFields } from './drafting/shared-fields.js'
import { rivalsOf, type Telling, tellingFields } from './drafting/telling-fields.js'
import { likelyTypo } from './drafting/typos.js'
import { placeholder, usefulResponse } from './drafting/useful-response.js'
import { type Endpoint, endpointOf, pairFileName } from './endpoint.js'
import { namedHost } from './hosts.js'
import { Secrets } from './secrets/secrets.js'

export interface PairDraft {
  /** The file's name without extension. */
  name: string
  method: string
  path: string
  host?: string
  /** The requests that it covers. */
  members: MockRequest[]
  warnings: string[]
  yaml: string
  /** The collections and seeds that it needs, and that the project lacks. */
  files?: GeneratedFile[]
  /** Set where `yaml` is no pair, but items for the end of this seed. */
  addsTo?: string
  /** Set for a pair that serves a whole collection. */
  table?: LiveTable | undefined
}

export interface DraftOptions {
  /** The pairs and fixtures that are there. */
  view?: View
  /** Asks for all that an endpoint's requests share, and leaves the answer empty. */
  exact?: boolean
  withHost?: boolean
  /** Knows the credentials of these requests. */
  secrets?: Secrets
  /** What the API's description says of a request. */
  describe?(request: MockRequest): { path: string; response: ValueMap } | undefined
  /** The collections that are drafted with these pairs. */
  tables?: LiveTable[]
  /** A warning for the pair that is to cover this request. */
  objection?(request: MockRequest): string | undefined
}

/** A request, and where its pair will be. */
interface Located {
  request: MockRequest
  host: string | undefined
  endpoint: Endpoint
  described: ValueMap | undefined
  own: ProtocolDraft | undefined
}

/** One pair for each method and endpoint, or several where something tells its requests apart. */
export function draftPairs(requests: MockRequest[], options: DraftOptions = {}): PairDraft[] {
  const { view, exact, secrets = secretsOf(requests) } = options
  const located = requests.map((request) => locate(request, secrets, options))
  const endpoints = groupBy(located, ({ request, host, endpoint, own }) =>
    [own?.omits?.includes('method') || request.method, host, endpoint.path, stringifyJson(own?.request)].join(' '),
  )
  return [...endpoints.values()].flatMap((group) => {
    const members = group.map(({ request }) => request)
    const rivals =
      view && !exact && !group[0].own ? [...new Set(members.flatMap((request) => rivalsOf(request, view)))] : []
    const tell = exact || group[0].own ? () => ({ fields: {} }) : tellingFields(members, rivals, secrets)
    const told = group.map((each) => ({ ...each, telling: tell(each.request) }))
    return [...groupBy(told, ({ telling }) => stringifyJson(telling.fields)).values()].map((alike) =>
      draft(alike, rivals, { ...options, secrets }),
    )
  })
}

export function secretsOf(requests: MockRequest[]): Secrets {
  const secrets = new Secrets()
  for (const request of requests) secrets.learnRequest(request)
  return secrets
}

function locate(request: MockRequest, secrets: Secrets, { view, exact, withHost, describe }: DraftOptions): Located {
  const own =
    view && DRAFTERS.reduce<ProtocolDraft | undefined>((found, each) => found ?? each(request, view.parts), undefined)
  const described = own || exact ? undefined : describe?.(request)
  // A credential in the path is treated as an id.
  const segments = request.path.split('/').map((segment) => (secrets.maskText(segment) === segment ? segment : '0'))
  const endpoint = described ? { path: described.path, parameters: [] } : endpointOf(segments.join('/'))
  return { request, host: withHost ? namedHost(request) : undefined, endpoint, described: described?.response, own }
}

function draft(
  group: Group<Located & { telling: Telling }>,
  rivals: Pair[],
  { view, exact, secrets, objection, tables = [] }: DraftOptions & { secrets: Secrets },
): PairDraft {
  const [{ request: first, host, endpoint, described, own, telling }] = group
  const { method } = first
  const members = group.map(({ request }) => request)
  const asked: ValueMap = own?.request ?? (exact ? sharedFields(members, secrets) : telling.fields)
  const where: ValueMap = host ? { host } : {}
  const request = withoutKeys({ method, ...where, path: endpoint.path, ...asked }, own?.omits ?? [])
  const response =
    own?.response ??
    described ??
    (exact ? placeholder(method, endpoint) : usefulResponse(members, endpoint, view, tables))
  const warnings = [objection?.(first), view && likelyTypo(first, view)].flatMap((text) =>
    text ? secrets.maskText(text) : [],
  )
  const example = clip(secrets.maskText(first.path), LONGEST_VALUE)
  const heading = [
    `Generated from ${plural(members.length, 'unhandled request')}, such as ${method} ${example}`,
    ...warnings.map((warning) => `Warning: ${warning}`),
  ].join('\n')
  const optional = exact || own ? {} : sharedFields([first], secrets)
  const yaml = draftYaml({ ...priorityBelow(rivals, request), request, response }, optional, heading)
  const name = pairFileName(own?.operation ?? telling.operation ?? method, `${host ? `/${host}` : ''}${endpoint.path}`)
  return { name, method, path: endpoint.path, ...(host ? { host } : {}), members, warnings, yaml }
}

/** A draft that asks for nothing must not take requests from the pairs that are there. */
function priorityBelow(rivals: Pair[], request: ValueMap): ValueMap {
  if (rivals.length === 0) return {}
  const own = new RequestPattern(request, [], () => {})
  const isAtRisk = ({ priority, pattern }: Pair): boolean =>
    priority < 0 ||
    (priority === 0 &&
      (pattern.path.rank === own.path.rank
        ? pattern.constraints <= own.constraints
        : pattern.path.rank > own.path.rank))
  const priorities = own.fields.length > 0 ? [] : rivals.filter(isAtRisk).map(({ priority }) => priority)
  return priorities.length > 0 ? { priority: Math.min(...priorities) - 1 } : {}
}
