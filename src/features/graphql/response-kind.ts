import type { GraphQLSchema } from 'graphql'
import { compileDelay } from '../../engine/respond/delay.js'
import { fixedReply, JSON_TYPE, jsonReply } from '../../engine/respond/fixed-reply.js'
import { compileHead } from '../../engine/respond/head.js'
import { headerOf, mergeHeaders } from '../../engine/respond/headers.js'
import type { Head, Reply } from '../../engine/respond/responder.js'
import { defineKind } from '../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Context } from '../../language/context.js'
import type { Evaluate } from '../../language/template/expression.js'
import type { MockRequest } from '../../request/mock-request.js'
import type { Headers } from '../../store/entries.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, entriesOf, isMap, type Path, type Value, type ValueMap } from '../../value/value.js'
import { StepSequence } from '../streams/step-sequence.js'
import { type GraphqlCall, readCall } from './call.js'
import { DataChecker, scalarMistake } from './check-data.js'
import { noteSchema } from './check-request.js'
import { execute, failure, type Result, refusalOf } from './execute.js'
import { type Framing, framingFor } from './framing.js'
import { loadSchema } from './load-schema.js'
import { RESPONSE_TYPE, resultTypeFor } from './media-type.js'
import { notFound } from './persisted.js'
import { graphqlSchema, type ResultDefinition } from './schema.js'

export const graphqlKind = defineKind({
  schema: graphqlSchema,
  compile(written, tools) {
    const names = asList(written.schema)
    const schema =
      names.length > 0 ? tools.attempt(['graphql', 'schema'], () => loadSchema(names, tools.project)) : undefined
    if (schema) noteSchema(names, schema, tools.project)
    const head = compileHead(tools, JSON_TYPE)
    const hasOwnType = headerOf(tools.response.headers, 'content-type') !== undefined
    const api = { schema, scalars: compileScalars(written, schema, tools) }
    const own = compileResult(written, ['graphql'], api, tools)
    const atOnce = (context: Context, render: RenderResult): Reply => {
      const { request } = context
      const framing = framingFor(request, readCall(request).call?.type)
      const { warning, ...result } = render(context, 0)
      const json = stringifyJson(result)
      const reply = framing
        ? fixedReply(framed(head(context), framing), framing.start + framing.frame(json) + framing.end)
        : fixedReply(hasOwnType ? head(context) : negotiated(head(context), result, request), json)
      return warning ? { ...reply, notes: { warning } } : reply
    }
    const refuse = ({ request }: Context): Reply | undefined => refusal(request, schema)
    if (!written.events) return { refuse, build: (context) => atOnce(context, own) }

    const events = written.events.map((event, index) => ({
      result: compileResult(event, ['graphql', 'events', index], api, tools),
      delay: compileDelay(event.delay, ['graphql', 'events', index, 'delay'], tools),
    }))
    return {
      refuse,
      async serve(exchange) {
        const { context } = exchange
        const type = readCall(context.request).call?.type
        if (type !== 'subscription') return atOnce(context, own)
        const framing = framingFor(context.request, type)
        if (!framing) return atOnce(context, events[0]?.result ?? own)
        let position = 0
        const steps = events.map(({ result, delay }) => ({
          delay,
          render() {
            const { warning, ...event } = result(context, position++)
            if (warning) exchange.note({ warning })
            return framing.frame(stringifyJson(event))
          },
        }))
        const frames = new StepSequence(steps, written.repeat).play(exchange)
        return { ...framed(head(context), framing), body: enclosed(frames, framing, exchange.signal) }
      },
    }
  },
})

type RenderResult = (context: Context, position: number) => ReturnType<typeof execute>

/** What all the results of one response are made with. */
interface Api {
  schema: GraphQLSchema | undefined
  scalars: [name: string, value: Evaluate][]
}

function compileResult(
  written: ResultDefinition,
  at: Path,
  { schema, scalars }: Api,
  tools: ResponseTools,
): RenderResult {
  if (typeof written.data === 'string' && !tools.hasTemplate(written.data))
    tools.report({ at: [...at, 'data'], message: 'data should be a map of root fields' })
  if (schema)
    for (const finding of new DataChecker(schema, tools).root(written.data, [...at, 'data'])) tools.report(finding)
  const [data, errors, extensions] = (['data', 'errors', 'extensions'] as const).map((key) =>
    written[key] === undefined ? undefined : tools.value(written[key] as Value, [...at, key]),
  )
  return (context, position) => {
    const call = readCall(context.request).call as GraphqlCall
    const { warning, ...result } = execute(call, {
      schema,
      data: data?.(context),
      seed: context.seed ?? '',
      scalars: new Map(scalars.map(([name, value]) => [name, (random) => value({ ...context, random })])),
      position,
    })
    const added = asList(errors?.(context)).map((error) => (isMap(error) ? error : { message: error }))
    const all = [...added, ...(result.errors ?? [])]
    return { errors: all.length > 0 ? all : undefined, data: result.data, extensions: extensions?.(context), warning }
  }
}

function compileScalars(
  { scalars = {}, schema: files }: { scalars?: ValueMap; schema?: unknown },
  schema: GraphQLSchema | undefined,
  tools: ResponseTools,
): Api['scalars'] {
  return entriesOf(scalars).map(([name, value]) => {
    const at = ['graphql', 'scalars', name]
    const message = files
      ? schema && scalarMistake(name, value, schema, tools)
      : '"scalars" does nothing without "schema"'
    if (message) tools.report({ at, onKey: true, severity: 'warning', message })
    return [name, tools.value(value, at)]
  })
}

/** The statuses are those of GraphQL over HTTP: only a client that prefers its media type gets a 400 for an invalid query. */
function refusal(request: MockRequest, schema: GraphQLSchema | undefined): Reply | undefined {
  const refuse = (status: number, result: Result, headers?: Headers): Reply =>
    jsonReply(status, result, { 'Content-Type': resultTypeFor(request), ...headers })
  const { method, mediaType } = request
  if (method === 'POST' && (mediaType === '' || mediaType === 'text/plain'))
    return refuse(415, failure('send the request with "Content-Type: application/json"'))
  const { call, problem = '' } = readCall(request)
  if (!call) return refuse(400, failure(problem))
  if (call.query === undefined) return notFound()
  if (call.type === 'mutation' && (method === 'GET' || method === 'HEAD'))
    return refuse(405, failure(`a mutation cannot be sent with ${method}`), { Allow: 'POST' })
  const result = refusalOf(call, schema)
  return result && refuse(resultTypeFor(request) === RESPONSE_TYPE ? 400 : 200, result)
}

/** The newer media type promises a success where there is data, and a failure where the result has no `data` at all. */
function negotiated(head: Head, { data }: Result, request: MockRequest): Head {
  const isSuccess = head.status < 300
  if (resultTypeFor(request) !== RESPONSE_TYPE || (data && !isSuccess)) return head
  const status = data === undefined && isSuccess ? 400 : head.status
  return { ...head, status, headers: { ...head.headers, 'Content-Type': RESPONSE_TYPE } }
}

function framed({ status, headers }: Head, { type }: Framing): Head {
  return { status, headers: mergeHeaders(headers, { 'Content-Type': type, 'Cache-Control': 'no-cache' }) }
}

async function* enclosed(
  frames: AsyncIterable<string | Buffer>,
  { start, end }: Framing,
  signal: AbortSignal,
): AsyncGenerator<string | Buffer> {
  if (start) yield start
  yield* frames
  if (!signal.aborted) yield end
}
