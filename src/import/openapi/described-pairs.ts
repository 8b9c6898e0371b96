import { DEFAULT } from '../../api/names.js'
import { pairFileName } from '../../authoring/endpoint.js'
import { slug } from '../../authoring/file-names.js'
import type { Description } from '../../openapi/load-description.js'
import { nameOf, type Operation, REDIRECT_TARGET } from '../../openapi/operation.js'
import { asPairPath } from '../../openapi/operation-index.js'
import { isMap, setKey, type ValueMap } from '../../value/value.js'
import type { BackEnd } from '../stateful/back-end.js'
import { Links } from './links.js'
import { claimName, pairResponses } from './pair-responses.js'
import { type Omitter, ResponseWriter } from './response-writer.js'

export interface DescribedPair {
  /** The wanted name of its file. */
  name: string
  definition: ValueMap
  /** A comment for the top of that file. */
  hint: string
  operation?: Operation
}

/** Names that a condition would read as something other than a state key. */
const RESERVED_NAME = /^((and|or|not|true|false|nil|null|request_variant)$|(request|pair|state)\.|\d)/

/** A pair for each operation. With a back end, they remember or repeat what they are sent. */
export function* describedPairs(
  { root, operations }: Description,
  omit: Omitter,
  backEnd?: BackEnd,
): Generator<DescribedPair> {
  const links = new Links(root, operations)
  const writer = new ResponseWriter(links, omit, backEnd?.replaces)
  const [stateKeys, endpoints] = [new Set<string>(), new Map<string, Operation>()]
  for (const operation of operations) {
    const endpoint = nameOf(operation).replace(/\{[^{}]+?(\+?)\}/g, '{$1}')
    const earlier = endpoints.get(endpoint)
    if (earlier) {
      const cause = 'left out, because an earlier operation takes the same requests'
      omit(operation.node, `left out, because ${nameOf(earlier)} takes the same requests`, cause)
      continue
    }
    endpoints.set(endpoint, operation)
    listLosses(operation, omit)
    const pair = pairOf(operation, claimName(stateKeys, stateKeyOf(operation)), writer, omit, backEnd)
    if (pair) yield pair
  }
  if (!links.needsTarget) return
  const description = 'Where a client lands that the real API would send elsewhere'
  yield {
    name: 'redirected',
    definition: { description, request: { path: REDIRECT_TARGET }, response: { status: 200 } },
    hint: '',
  }
}

function pairOf(
  operation: Operation,
  stateKey: string,
  writer: ResponseWriter,
  omit: Omitter,
  backEnd: BackEnd | undefined,
): DescribedPair | undefined {
  const { node, method, path, selectors } = operation
  const stateName = RESERVED_NAME.test(stateKey) ? `state.${stateKey}` : stateKey
  const canned = pairResponses(operation, stateName, writer, omit)
  if (canned[DEFAULT] === undefined) return undefined
  const request = requestOf(operation)
  const stateful = backEnd?.pairFor(operation, String(request.path), canned, stateName)
  const { responses = canned, lets = {}, note = '' } = stateful ?? {}
  const usual = responses[DEFAULT] ?? null
  const names = Object.keys(responses).filter((name) => name !== DEFAULT)
  const example = names.find((name) => /^\d/.test(name))
  const description = node.get('summary').text?.trim() || node.get('description').text?.trim().split('\n', 1)[0]
  const definition: ValueMap = {
    ...(description && { description }),
    request: { ...request, ...(stateful && { path: stateful.path }) },
    ...(Object.keys(lets).length > 0 && { let: lets }),
    ...(names.length === 0 ? { response: usual } : { responses }),
  }
  const choice = example === undefined ? '' : `Choose a response with: mockctl state set ${stateKey}=${example}`
  const hint = [note, choice].filter(Boolean).join('\n')
  const words = selectors.map(({ name, value }) => (value === undefined || value === 'true' ? name : value))
  const name = [pairFileName(method, path), ...words.map((word) => slug(word))].join('-')
  return { name, definition, hint, operation }
}

function requestOf({ method, bases, path, selectors }: Operation): ValueMap {
  const request: ValueMap = { method, path: asPairPath((bases[0] ?? '') + path) }
  for (const { field, name, value } of selectors) {
    const patterns = isMap(request[field]) ? request[field] : {}
    setKey(patterns, name, value ?? { $present: true })
    request[field] = patterns
  }
  return request
}

/** The operationId, else the method and path, as in `get_pets_id`. */
function stateKeyOf({ node, method, path }: Operation): string {
  const wordsIn = (text: string): string[] => text.match(/[\p{L}\p{N}_]+(?:[.-][\p{L}\p{N}_]+)*/gu) ?? []
  return wordsIn(node.get('operationId').text ?? '').join('_') || wordsIn(`${method.toLowerCase()} ${path}`).join('_')
}

function listLosses({ node, servers, bases }: Operation, omit: Omitter): void {
  const [base, ...others] = bases.map((each) => each || '/')
  if (others.length > 0) omit(servers, `the pairs are below ${base} only, not below ${others.join(', ')}`)
  for (const callback of node.get('callbacks').entries)
    omit(callback, 'the API sends this request; add it to the response as "webhooks"')
}
