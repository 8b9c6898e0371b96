import { createParser } from 'eventsource-parser'
import type { Example, Media } from '../../openapi/operation.js'
import { keywordIn, propertiesIn, schemaParts } from '../../openapi/schema-parts.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { parseJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { asList, isMap, mapValues, type Value, type ValueMap } from '../../value/value.js'
import { alternativesOf, type EventKind, eventKinds } from './event-order.js'

export const EVENTS_TYPE = 'text/event-stream'

const WIRE_FORMAT = /^\s*(event|data|id|retry)?:/
const EVENT_FIELDS = ['event', 'data', 'id', 'retry']
/** How OpenAI's API, and the many that follow it, end a stream. */
const LAST_DATA = '[DONE]'

/** The `events` of a response, from its example or else from its schema. */
export function eventsOf(media: Media, example: Example | undefined, sample: (schema: SpecNode) => Value): ValueMap[] {
  const given = example?.node.value ?? undefined
  const [items] = keywordIn(schemaParts([media.schema]), 'items')
  const schema = media.node.get('itemSchema').exists ? media.node.get('itemSchema') : (items ?? media.schema)
  const events =
    given === undefined
      ? eventKinds(schema).flatMap((kind, position) => madeUp(kind, position, sample))
      : asList(given).flatMap((value) => eventsIn(value))
  const isUnnamed = events.every(({ event, data }) => event === undefined && isMap(data))
  const endsWithMark = isUnnamed && media.node.file.source.text.includes(`data: ${LAST_DATA}`)
  return endsWithMark ? [...events, { data: LAST_DATA }] : events
}

/** For a stream that is not described: the widest choice of events in the description of which one carries this body. */
export function eventsCarrying(body: SpecNode): SpecNode | undefined {
  let root = body.resolved
  while (root.parent) root = root.parent
  const carries = (event: SpecNode): boolean =>
    [...propertiesIn(schemaParts([event])).values()]
      .flat()
      .some(({ resolved }) => resolved.value === body.resolved.value)
  const { entries } = root.get('components').get('schemas')
  const choices = entries
    .filter(({ key }) => /Event$/i.test(key))
    .map((schema) => ({ schema, events: alternativesOf(schema) }))
  return choices.filter(({ events }) => events.some(carries)).sort((a, b) => b.events.length - a.events.length)[0]
    ?.schema
}

function madeUp({ schema, name, phase }: EventKind, position: number, sample: (schema: SpecNode) => Value): ValueMap[] {
  let value = schema.exists ? sample(schema) : 'string'
  if (phase === 'opens') value = emptied(value, 0)
  if (isMap(value) && value.sequence_number !== undefined) value = { ...value, sequence_number: position }
  // An id would make a client that reconnects resume, and a made-up wait helps no one.
  return eventsIn(value, name).map(({ id, retry, ...event }) => event)
}

/** What has only just been opened has no content yet; later events add it. */
function emptied(value: Value, depth: number): Value {
  if (!isMap(value) || depth > 1) return value
  return mapValues(value, (item, key) => {
    if (Array.isArray(item) && /^(output|content)$/.test(key)) return []
    return key === 'text' && typeof item === 'string' ? '' : emptied(item, depth + 1)
  })
}

function eventsIn(value: Value, name?: string): ValueMap[] {
  if (typeof value === 'string' && WIRE_FORMAT.test(value)) return parsed(value)
  const isEvent =
    isMap(value) && value.data !== undefined && Object.keys(value).every((key) => EVENT_FIELDS.includes(key))
  return [isEvent ? value : { ...(name !== undefined && { event: name }), data: value }]
}

function parsed(transcript: string): ValueMap[] {
  const events: ValueMap[] = []
  const parser = createParser({
    onEvent: ({ event, id, data }) => events.push({ ...(event && { event }), ...(id && { id }), data: dataIn(data) }),
  })
  parser.feed(`${transcript.trimStart()}\n\n`)
  return events
}

/** A map is easier to read and edit than its JSON, but only the same bytes will do. */
function dataIn(text: string): Value {
  try {
    const value = parseJson(text)
    return isMap(value) && stringifyJson(value) === text ? value : text
  } catch {
    return text
  }
}
