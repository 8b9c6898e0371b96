import type { FieldNode, OperationDefinitionNode, TypeNode } from 'graphql'
import type { MockRequest } from '../../request/mock-request.js'
import { parseJson } from '../../value/parse-json.js'
import { child, isMap, mapOf, type Value, type ValueMap } from '../../value/value.js'
import { type ParsedQuery, parseQuery, type Scope, selectedFields } from './document.js'
import { graphqlJs } from './library.js'
import { operationsPart, readUpload } from './uploads.js'

const FIRST_OPERATION = /(?:^|[\s}])(query|mutation|subscription)\s+([A-Za-z_]\w*)/

/** One GraphQL request, however it was sent. Its query may be invalid. */
export class GraphqlCall implements Scope {
  readonly parsed: ParsedQuery
  readonly operation: OperationDefinitionNode | undefined
  readonly name: string | undefined
  readonly type: string | undefined
  /** With the defaults that the operation declares. */
  readonly variables: ValueMap
  #rootFields: FieldNode[] | undefined

  constructor(
    /** Absent where the client sent only the hash of a persisted query. */
    readonly query: string | undefined,
    readonly askedName: string | undefined,
    sent: ValueMap,
  ) {
    this.parsed = query === undefined ? { fragments: new Map() } : parseQuery(query)
    const { document, error } = this.parsed
    this.operation = (document && graphqlJs().getOperationAST(document, askedName)) ?? undefined
    // A query with a syntax error still reaches its pair, which answers with that error.
    const [, type, name] = (error && FIRST_OPERATION.exec(query ?? '')) || []
    this.name = askedName ?? this.operation?.name?.value ?? name
    this.type = this.operation?.operation ?? type
    const defaults = (this.operation?.variableDefinitions ?? []).flatMap(({ variable, defaultValue }) =>
      defaultValue ? [[variable.name.value, graphqlJs().valueFromASTUntyped(defaultValue) as Value] as const] : [],
    )
    this.variables = defaults.length > 0 ? { ...mapOf(defaults), ...sent } : sent
  }

  get fragments(): Scope['fragments'] {
    return this.parsed.fragments
  }

  get rootFields(): FieldNode[] {
    this.#rootFields ??= selectedFields(this.operation ? [this.operation] : [], this).map(({ field }) => field)
    return this.#rootFields
  }

  get fieldNames(): string[] {
    return [...new Set(this.rootFields.map(({ name }) => name.value))]
  }

  /** The arguments of a root field, with the variables filled in. */
  argumentsOf(field: FieldNode): ValueMap {
    const entries = (field.arguments ?? []).map(
      ({ name, value }) => [name.value, graphqlJs().valueFromASTUntyped(value, this.variables) as Value] as const,
    )
    return mapOf(entries.filter(([, value]) => value !== undefined))
  }

  isId(variableName: string): boolean {
    const declared = this.operation?.variableDefinitions?.find(({ variable }) => variable.name.value === variableName)
    return !!declared && innermost(declared.type) === 'ID'
  }
}

function innermost(type: TypeNode): string {
  return type.kind === 'NamedType' ? type.name.value : innermost(type.type)
}

interface Reading {
  call?: GraphqlCall
  /** Why it is not a GraphQL request. */
  problem?: string
}

let latest: { request: MockRequest; reading: Reading } | undefined

/** Reads a request once for all the pairs and templates that look at it in a row. */
export function readCall(request: MockRequest): Reading {
  if (latest?.request !== request) {
    if (!latest) setImmediate(forget).unref()
    latest = { request, reading: read(request) }
  }
  return latest.reading
}

function forget(): void {
  latest = undefined
}

function read(request: MockRequest): Reading {
  if (request.jsonError) return { problem: `the body is not valid JSON: ${request.jsonError}` }
  const upload = readUpload(request)
  if (upload?.problem) return { problem: upload.problem }
  const sent = upload?.operations ?? parametersOf(request)
  const persisted = persistedQueryIn(sent)
  const query = persisted ? persisted.query : child(sent, 'query')
  const name = child(sent, 'operationName')
  const variables = decoded(child(sent, 'variables')) ?? {}
  if (typeof query !== 'string' && !persisted) return { problem: 'the request has no GraphQL "query"' }
  if (!isMap(variables)) return { problem: '"variables" should be a JSON object' }
  const askedName = typeof name === 'string' && name !== '' ? name : undefined
  return { call: new GraphqlCall(query as string | undefined, askedName, variables) }
}

export interface PersistedQuery {
  hash: Value | undefined
  version: Value | undefined
  /** The text, if it came with the hash. */
  query: string | undefined
}

export function persistedQueryIn(sent: Value | undefined): PersistedQuery | undefined {
  const extension = child(decoded(child(sent, 'extensions')), 'persistedQuery')
  if (!extension) return undefined
  const query = child(sent, 'query')
  return {
    hash: child(extension, 'sha256Hash'),
    version: child(extension, 'version'),
    query: typeof query === 'string' && query !== '' ? query : undefined,
  }
}

/** Where `query`, `variables` and `operationName` are. */
export function parametersOf(request: MockRequest): Value | undefined {
  if (request.method === 'GET' || request.method === 'HEAD') return request.query
  if (request.mediaType === 'application/graphql') return { ...request.query, query: request.body }
  // An upload sends its JSON as the part "operations".
  return request.json ?? decoded(operationsPart(request)) ?? otherBody(request)
}

function otherBody(request: MockRequest): Value | undefined {
  return request.body.startsWith('{') ? decoded(request.body) : request.parameters
}

/** A URL or a form holds JSON as text. */
function decoded(value: Value | undefined): Value | undefined {
  if (typeof value !== 'string') return value
  try {
    return value === '' ? undefined : parseJson(value)
  } catch {
    return value
  }
}

const LOOKS_LIKE_A_QUERY = /^[\s,]*(#|\{\s*[\w.#]|(query|mutation|subscription|fragment)\b[^{]*\{)/

/** For requests that no pair has said are GraphQL. A search for `?query=shoes` does not load the parser. */
export function recognisedCall(request: MockRequest): GraphqlCall | undefined {
  const query = child(parametersOf(request), 'query')
  const { call } = typeof query === 'string' && LOOKS_LIKE_A_QUERY.test(query) ? readCall(request) : {}
  return call?.operation && call
}
