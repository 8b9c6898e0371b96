import type { RequestContext } from '../../engine/respond/responder.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { Segment } from '../../language/match/path-segments.js'
import { Template } from '../../language/template/template.js'
import { stringsIn } from '../../value/value.js'
import { Collection, readSeed, type Seed } from './collection.js'
import type { ResourceDefinition } from './schema.js'

/** Where a mount's items come from, and what parts them into collections. */
export interface CollectionSource {
  /** The steps below `resources` by which templates find it. */
  address: readonly string[]
  seed: Seed
  /** The segments of the mount's path of which each value has a collection. */
  parting: readonly Segment[]
  /** The value of `per`, or none. */
  per(context: RequestContext): string[]
  /** Takes a value for each segment of `parting`. */
  open(context: RequestContext, segmentValues: readonly string[]): Collection
}

export function compileSource(written: ResourceDefinition, tools: ResponseTools): CollectionSource {
  const { from, key = 'id' } = written
  const seed =
    tools.attempt(['resource', 'from'], () =>
      readSeed(from === undefined ? [] : tools.project.fixture(from), from ?? '', key),
    ) ?? readSeed([], '', key)
  const render = written.per === undefined ? undefined : tools.text(written.per, ['resource', 'per'])
  const per: CollectionSource['per'] = (context) => (render ? [render(context)] : [])
  const used = paramsUsedBy([written.where, written.per], tools)
  const parting = tools.segments.filter((segment) => namesOf(segment).some((name) => !used.has(name)))
  return {
    address: from?.split('.') ?? tools.segments.flatMap((segment) => (segment.kind === 'literal' ? segment.text : [])),
    seed,
    parting,
    per,
    // These names are keys in Redis, so they must stay as they are. Mounts with one seed share their data.
    open(context, segmentValues) {
      const spell = (segment: Segment): string | null =>
        segment.kind === 'literal' ? segment.text : (segmentValues[parting.indexOf(segment)] ?? null)
      const name = from
        ? [from, ...segmentValues, ...per(context)]
        : [...tools.segments.map(spell), ...per(context).map((value) => [value])]
      return new Collection(JSON.stringify(name), seed, context.data)
    },
  }
}

export function namesOf(segment: Segment): string[] {
  if (segment.kind === 'literal') return []
  return segment.kind === 'mixed' ? segment.names : [segment.name]
}

function paramsUsedBy(written: unknown, tools: ResponseTools): Set<string> {
  const templates = [...stringsIn(written)].filter((text) => tools.hasTemplate(text))
  return new Set(
    templates
      .flatMap(rootPathsOf)
      .flatMap(([first, second, name]) => (first === 'request' && second === 'params' ? (name ?? []) : [])),
  )
}

function rootPathsOf(template: string): string[][] {
  try {
    return new Template(template).inspection.rootPaths.map(({ parts }) => parts)
  } catch {
    // The mistake is reported where the template is compiled.
    return []
  }
}
