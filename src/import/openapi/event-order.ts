import { constantsOf, keywordIn, propertiesIn, schemaParts } from '../../openapi/schema-parts.js'
import type { SpecNode } from '../../openapi/spec-node.js'

/** One of the kinds of event that a stream may have. */
export interface EventKind {
  schema: SpecNode
  /** The constant that tells it from the others. */
  name: string | undefined
  phase: 'opens' | 'continues' | 'closes'
}

const FAILURE = /error|fail|cancel|incomplete|expired|requires_action/
/** Left out of a large choice, so that what remains is one plain answer. */
const SIDE_TOPIC = /reasoning|refusal|annotation|audio|call|tool|mcp|step|queued|compact|inject|steer/
const OPENS = /(creat|start|begin|add|open|in_progress)[a-z]*$/
const CLOSES = /(done|complete|stop|end|finish|close)[a-z]*$/
const MOST_KINDS = 12

/** The alternatives of a stream's schema, in an order in which a successful stream could send them. */
export function eventKinds(schema: SpecNode): EventKind[] {
  const all = alternativesOf(schema).map((member): EventKind => {
    const [name] = ['event', 'type'].map((key) => constantsOf(member, key)).find(({ length }) => length === 1) ?? []
    const phase = OPENS.test(name ?? '') ? 'opens' : CLOSES.test(name ?? '') ? 'closes' : 'continues'
    return { schema: member, name, phase }
  })
  const sound = without(all, FAILURE)
  const kinds = (sound.length > MOST_KINDS ? without(sound, SIDE_TOPIC) : sound).slice(0, MOST_KINDS)
  const during = (phase: EventKind['phase']): EventKind[] => kinds.filter((kind) => kind.phase === phase)
  const openers = during('opens').sort((a, b) => depthOf(a) - depthOf(b))
  const rest = [
    ...during('continues'),
    ...during('closes').sort((a, b) => closingRank(a, openers) - closingRank(b, openers)),
  ]
  return [...openers, ...rest.sort((a, b) => indexesOf(b) - indexesOf(a))]
}

export function alternativesOf(schema: SpecNode, seen = new Set<unknown>()): SpecNode[] {
  if (seen.has(schema.resolved.value)) return []
  seen.add(schema.resolved.value)
  const parts = schemaParts([schema])
  const [choice] = [...keywordIn(parts, 'oneOf'), ...keywordIn(parts, 'anyOf')]
  // Fields beside the choice belong to every alternative, so those cannot stand alone.
  if (!choice || propertiesIn(parts).size > 0) return [schema]
  return choice.items.flatMap((member) => alternativesOf(member, seen))
}

function without(kinds: EventKind[], names: RegExp): EventKind[] {
  const rest = kinds.filter(({ name }) => !names.test(name ?? ''))
  return rest.length > 0 ? rest : kinds
}

/** An event about a part of a part says where it is with two indexes. */
function indexesOf({ schema }: EventKind): number {
  return [...propertiesIn(schemaParts([schema])).keys()].filter((key) => /index$/i.test(key)).length
}

function subjectOf({ name = '' }: EventKind): string {
  return name.replace(/[._-]?(in_progress|[a-z]*)$/, '')
}

function depthOf(kind: EventKind): number {
  return indexesOf(kind) * 100 + subjectOf(kind).split(/[._]/).length
}

/** Content ends first, then what was opened, in reverse, and then the stream as a whole. */
function closingRank(kind: EventKind, openers: EventKind[]): number {
  if (subjectOf(kind) === '') return 1
  const position = openers.findIndex((opener) => subjectOf(opener) === subjectOf(kind))
  return position === -1 ? -openers.length : -position
}
