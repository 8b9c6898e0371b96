import type { View } from '../../../engine/snapshot/snapshot.js'
import type { Description } from '../../../openapi/load-description.js'
import type { Operation } from '../../../openapi/operation.js'
import { readOperations } from '../../../openapi/read-operations.js'
import { SpecNode } from '../../../openapi/spec-node.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { yamlFormat } from '../../../source/yaml-format.js'
import { groupBy } from '../../../value/group-by.js'
import { wordsOf } from '../../../value/words.js'
import { nounOf, VERBS } from '../names.js'
import { type Call, callsOf, keyOf, listOf } from './endpoints.js'
import type { GeneratedMount } from './generated.js'
import { bodyOf, hasPassword, Observed } from './observed.js'
import { PathWriter } from './path-writer.js'

/** A description, and the operation of each request that it has one for. */
export interface DescribedCalls {
  description: Description
  operations: Map<MockRequest, Operation | undefined>
  /** Set where the description is made from the requests themselves. */
  observed?: Observed[]
}

/** The description that an API would have which takes these requests, so that they can be inferred from like any other. */
export function describeCalls(requests: MockRequest[], mounts: GeneratedMount[], view: View): DescribedCalls {
  const mounted = new Map(mounts.map((mount) => [keyOf(mount.pattern), mount]))
  const isPlain = (segment: string | null): boolean => segment === null || /^[^{}?#:*%/]+$/.test(segment)
  const calls = callsOf(requests, new Set(mounted.keys())).filter(({ pattern }) => pattern.every(isPlain))
  const lists = new Map(
    [...mounts.map(({ pattern }) => pattern), ...calls.map(listOf)].flatMap((list) =>
      list ? [[keyOf(list), list]] : [],
    ),
  )
  const signUps = calls.filter(isSignUp)
  const [accounts = signUps[0] && usersBeside(signUps[0])] = [...lists.values()].filter(
    (list) => !list.includes(null) && /^(user|account|member|customer)$/.test(nounOf(list.at(-1) ?? '')),
  )
  if (accounts) lists.set(keyOf(accounts), accounts)

  const byList = groupBy(
    calls.flatMap((call) => listsAbove(call).map((key) => ({ key, call }))),
    ({ key }) => key,
  )
  const observed = [...lists].map(([key, pattern]) => {
    const own = byList.get(key)?.map(({ call }) => call) ?? []
    const made = pattern === accounts ? signUps.map(({ request }) => request) : []
    return new Observed(pattern, own, made, view, mounted.get(key))
  })
  const writer = new PathWriter(
    observed,
    observed.find(({ pattern }) => pattern === accounts),
  )
  for (const one of observed) writer.collection(one)
  for (const group of groupBy(calls, ({ request, pattern }) => request.method + keyOf(pattern)).values())
    writer.further(group)

  const value = { openapi: '3.0.3', paths: writer.paths }
  const source = { file: 'the bucket', text: '', format: yamlFormat, documents: [value] }
  const root = new SpecNode(value, { path: '', source, readsRefSiblings: false, follow: () => undefined })
  const description = { root, operations: readOperations(root, []), notes: [] }
  const byName = new Map(description.operations.map((one) => [`${one.method} ${one.path}`, one]))
  const operationOf = ({ request, pattern }: Call): Operation | undefined =>
    byName.get(`${request.method.replace('HEAD', 'GET')} ${writer.pathOf(pattern)}`)
  return { description, observed, operations: new Map(calls.map((call) => [call.request, operationOf(call)])) }
}

/** The keys of the list that a call is about, and of each list whose item is in its path. */
function listsAbove(call: Call): string[] {
  const above = call.pattern.flatMap((segment, at) => (segment === null ? keyOf(call.pattern.slice(0, at)) : []))
  return [...new Set([...above, keyOf(listOf(call) ?? [])])]
}

function isSignUp({ request, pattern }: Call): boolean {
  const isNamedSo = !pattern.includes(null) && VERBS.create.test(wordsOf(pattern.at(-1) ?? ''))
  return isNamedSo && request.method === 'POST' && hasPassword(bodyOf(request))
}

/** `/api/auth/register` makes the items of `/api/users`. */
function usersBeside({ pattern }: Call): Call['pattern'] {
  return [...pattern.slice(0, -1).filter((segment) => !/^(auth|users?|accounts?)$/.test(segment ?? '')), 'users']
}
