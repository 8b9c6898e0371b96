import { DEFAULT } from '../../api/names.js'
import { slug } from '../../authoring/file-names.js'
import { forbidsBody } from '../../engine/respond/fixed-reply.js'
import { inputNamed, mentionsEvents } from '../../openapi/inputs.js'
import {
  type DocumentedResponse,
  listsOnlyErrors,
  type Media,
  mediaFor,
  type Operation,
  responseFor,
} from '../../openapi/operation.js'
import { isJsonType, mediaTypeOf } from '../../request/media-type.js'
import { mapOf, type ValueMap } from '../../value/value.js'
import { EVENTS_TYPE, eventsCarrying } from './event-writer.js'
import { pageAfterLast } from './last-page.js'
import { withPackedVectors } from './packed-vectors.js'
import type { DescribedAnswer } from './response-writer.js'
import { concreteType, isBinary, type Omitter, type ResponseWriter } from './response-writer.js'

interface NamedAnswer extends DescribedAnswer {
  /** What the state key is set to for it. */
  name: string
}

/** Which kind of response answers unless state says otherwise, the best first. */
const USUAL_FIRST = [/^2\d\d$/, /^2xx$/i, /^3/, /^default$/, /^/]
/** The inputs by which APIs let a request ask for a stream, with the value that does so unless it is a switch. */
const STREAM_INPUTS = [['stream'], ['streaming'], ['stream_format', 'sse'], ['alt', 'sse']] as const

/** Every documented response of an operation, by name. Empty if none of them can be sent. */
export function pairResponses(written: Operation, stateName: string, writer: ResponseWriter, omit: Omitter): ValueMap {
  const operation = withImpliedResponses(written)
  const answers = statusesOf(operation, omit).flatMap(([status, documented]) =>
    answersOf(operation, status, documented, omit),
  )
  const [usual, ...others] = answers
  if (!usual) return {}
  const write = (answer: DescribedAnswer): ValueMap => ({
    status: answer.status,
    ...labelsOf(answer),
    ...writer.write(operation, answer),
  })
  const firsts = answers.filter(
    (answer) => answer.status === usual.status && answers.find(({ media }) => media === answer.media) === answer,
  )
  const fallback: ValueMap = { status: usual.status, ...producesOf(firsts), ...write(usual) }
  const inherit = Object.keys(fallback).length > 1 && { inherit: false }
  const unlessSteered = (condition: string): string =>
    `${stateName} == nil && ${condition.includes('||') ? `(${condition})` : condition}`
  // A request for a stream often accepts JSON too, so the stream is asked first.
  const ordered = others.toSorted(
    (a, b) => Number(isStream(b) && firsts.includes(b)) - Number(isStream(a) && firsts.includes(a)),
  )
  const conditional = ordered.map((answer): [string, ValueMap] => {
    const selected = `${stateName} == ${/^\d+$/.test(answer.name) ? '' : ':'}${answer.name}`
    const asked = answer.media && firsts.includes(answer) && unlessSteered(asksFor(answer.media, operation))
    return [answer.name, { condition: asked ? `${selected} || (${asked})` : selected, ...inherit, ...write(answer) }]
  })
  const end = fallback.json === undefined ? undefined : pageAfterLast(operation, fallback.json)
  if (end) conditional.push(['past-the-end', { condition: unlessSteered(end.condition), json: end.json }])
  const packed = fallback.json === undefined ? undefined : withPackedVectors(operation, fallback.json)
  if (packed) conditional.push(['base64', { condition: unlessSteered(packed.condition), json: packed.json }])
  return mapOf([[DEFAULT, fallback], ...conditional])
}

/** Adds the success that a description leaves unsaid, and the stream that it mentions only in words. */
function withImpliedResponses(operation: Operation): Operation {
  const { node, responses } = operation
  if (listsOnlyErrors(operation))
    return {
      ...operation,
      responses: [{ node: node.get('responses').get('200'), content: [], headers: [] }, ...responses],
    }
  const success = responseFor(operation, 200)
  const [json] = success?.content ?? []
  if (!success?.content || !json || mediaFor(success.content, EVENTS_TYPE) || !mentionsEvents(operation))
    return operation
  const stream = { ...json, type: EVENTS_TYPE, schema: eventsCarrying(json.schema) ?? json.schema, examples: [] }
  const streaming = { ...success, content: [...success.content, stream] }
  return { ...operation, responses: responses.map((each) => (each === success ? streaming : each)) }
}

function isStream({ media }: DescribedAnswer): boolean {
  return mediaTypeOf(media?.type) === EVENTS_TYPE
}

/** What `Prefer` finds a response by. */
function labelsOf({ documented: { node }, media, example }: DescribedAnswer): ValueMap {
  const isNamed = example && media?.node.get('examples').resolved.get(example.name).exists
  return {
    ...(!/^\d+$/.test(node.key) && { covers: node.key.toLowerCase() === 'default' ? 'any' : node.key.toUpperCase() }),
    ...(isNamed && { example: example.name }),
  }
}

/** Nothing for a range of types, nor for a lone download or stream, for which SDKs send their usual Accept header. */
function producesOf(answers: DescribedAnswer[]): ValueMap {
  const content = answers.flatMap(({ media }) => media ?? [])
  const types = content.map(concreteType).filter((type) => /^[^\s/*]+\/[^\s/*]/.test(type))
  const [only] = types
  if (types.length > 1) return { produces: types }
  const takesAny = content.some((media) => media.type.includes('*') || isBinary(media)) || answers.some(isStream)
  return only === undefined || takesAny ? {} : { produces: only }
}

function asksFor(media: Media, operation: Operation): string {
  const accepts = `request.accepted == ${JSON.stringify(concreteType(media))}`
  if (mediaTypeOf(media.type) !== EVENTS_TYPE) return accepts
  const inputs = STREAM_INPUTS.filter(([name]) => name === 'stream' || inputNamed(operation, name).length > 0)
  const asks = inputs.map(([name, value]) => `request.parameters.${name}${value ? ` == :${value}` : ''}`)
  return [...asks, accepts].join(' || ')
}

/** A range, and `default`, stand as the first status that nothing else covers. The usual response comes first. */
function statusesOf(operation: Operation, omit: Omitter): [number, DocumentedResponse][] {
  const sendable = operation.responses.filter(({ node }) => {
    const isSendable = /^([2-5](\d\d|xx)|default)$/i.test(node.key)
    if (!isSendable) omit(node, 'a pair can only answer with a status from 200 to 599')
    return isSendable
  })
  const rank = ({ node }: DocumentedResponse): string => USUAL_FIRST.findIndex((form) => form.test(node.key)) + node.key
  const [usual] = sendable.toSorted((a, b) => rank(a).localeCompare(rank(b), 'en'))
  return [...new Set([usual ?? [], sendable].flat())].flatMap((documented): [number, DocumentedResponse][] => {
    const { key } = documented.node
    if (/^\d+$/.test(key)) return [[Number(key), documented]]
    const hundreds = /^\d/.test(key) ? [Number(key[0]) * 100] : documented === usual ? [200] : [500, 400]
    const candidates = hundreds.flatMap((first) => Array.from({ length: 100 }, (_, offset) => first + offset))
    const status = candidates.find((candidate) => responseFor(operation, candidate) === documented)
    if (status === undefined) omit(documented.node, 'other responses cover every error status')
    return status === undefined ? [] : [[status, documented]]
  })
}

function answersOf(
  { method }: Operation,
  status: number,
  documented: DocumentedResponse,
  omit: Omitter,
): NamedAnswer[] {
  const rank = (media: Media): number => {
    const type = mediaTypeOf(concreteType(media))
    return isJsonType(type) ? 0 : type === EVENTS_TYPE ? 2 : 1
  }
  const content = (documented.content ?? []).toSorted((a, b) => rank(a) - rank(b))
  if (content.length === 0 || forbidsBody(status) || method === 'HEAD')
    return [{ name: String(status), status, documented }]
  const names = new Set<string>()
  return content.flatMap((media, mediaIndex) => {
    const examples = media.examples.filter(({ name, node }) => {
      if (!node.exists)
        omit(media.node.get('examples').get(name), 'this example has no "value"; an external one is not fetched')
      return node.exists
    })
    return (examples.length > 0 ? examples : [undefined]).map((example, exampleIndex) => {
      const subtype = mediaIndex > 0 ? slug(mediaTypeOf(concreteType(media)).replace(/.*\//, '')) : undefined
      const wanted = [status, subtype, example && exampleIndex > 0 && slug(example.name)].filter(Boolean).join('-')
      return { name: claimName(names, wanted), status, documented, media, example }
    })
  })
}

/** Gives the wanted name, with `-2`, `-3`… if it is taken. */
export function claimName(taken: Set<string>, wanted: string): string {
  let name = wanted
  for (let number = 2; taken.has(name); number++) name = `${wanted}-${number}`
  taken.add(name)
  return name
}
