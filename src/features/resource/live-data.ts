import type { ProjectAccess } from '../../engine/respond/project-access.js'
import type { PairsView, RequestContext } from '../../engine/respond/responder.js'
import type { Pair } from '../../engine/snapshot/pair.js'
import type { Segment } from '../../language/match/path-segments.js'
import { writtenResponses } from '../../language/pair/written-responses.js'
import { lazyMap } from '../../language/template/root-values.js'
import { child, isMap, type Value, type ValueMap, valueAt } from '../../value/value.js'
import { descriptionsOf } from './collections/description.js'
import type { Items } from './collections/items.js'
import { liveList } from './collections/live-list.js'
import { type CollectionSource, describedSource } from './source.js'

/** By what the pair was compiled with, since a response's options may wrap its responder. */
const SOURCES = new WeakMap<ProjectAccess, CollectionSource[]>()
const SOURCES_IN_VIEW = new WeakMap<PairsView, CollectionSource[]>()

export function announceSource(source: CollectionSource, access: ProjectAccess): void {
  SOURCES.set(access, [...(SOURCES.get(access) ?? []), source])
}

/** `resources`: the fixtures' tree, with the items that each collection has now in the place of its seed. */
export function liveData(context: RequestContext): ValueMap {
  return branch(sourcesIn(context.view), [], context)
}

/** The collection that templates find at this dotted path below `resources`. */
export function itemsAt(path: string, context: RequestContext): Items | undefined {
  const sources = sourcesIn(context.view).filter(({ address }) => address.join('.') === path)
  return sources.length > 0 ? open(sources, context) : undefined
}

function branch(sources: CollectionSource[], above: string[], context: RequestContext): ValueMap {
  const stepOf = ({ address }: CollectionSource): string | undefined => address[above.length]
  const fixtures = valueAt(context.fixtures, above)
  const known = new Map<string, Value | undefined>()
  const read = (step: string): Value | undefined => {
    const below = sources.filter((source) => stepOf(source) === step)
    if (below.length === 0) return child(fixtures, step)
    const here = below.filter(({ address }) => address.length === above.length + 1)
    return here.length > 0 ? liveList(open(here, context)) : branch(below, [...above, step], context)
  }
  return lazyMap(
    () => new Set([...Object.keys(isMap(fixtures) ? fixtures : {}), ...sources.flatMap((one) => stepOf(one) ?? [])]),
    (step) => (known.has(step) ? known : known.set(step, read(step))).get(step),
  )
}

/** Of mounts that part one seed differently, the one counts for which this request has the most to say. */
function open(sources: CollectionSource[], context: RequestContext): Items {
  const readings = sources.map((source) => {
    const segmentValues = source.parting.map((segment) => valueFor(segment, context))
    const values = [...segmentValues, ...source.per(context)]
    return { source, segmentValues, fit: values.includes('') ? -1 : values.length }
  })
  const { source, segmentValues } = readings.reduce((best, one) => (one.fit > best.fit ? one : best))
  return source.open(context, segmentValues)
}

function valueFor(segment: Segment, { params, request }: RequestContext): string {
  if (segment.kind === 'mixed') return request.segments.find((text) => segment.regex.test(text)) ?? ''
  return segment.kind === 'parameter' && Object.hasOwn(params, segment.name) ? (params[segment.name] ?? '') : ''
}

export function sourcesIn(view: PairsView): CollectionSource[] {
  const known = SOURCES_IN_VIEW.get(view)
  if (known) return known
  const pairs = [...(view.pairs as ReadonlyMap<string, Pair>).values()].filter((pair) =>
    writtenResponses(pair.definition).some(([, one]) => (child(one, 'resource') ?? child(one, 'writes')) !== undefined),
  )
  // A conditional response is compiled at first use, and only then announces its source.
  for (const pair of pairs) pair.responders()
  const described = [...(descriptionsOf(view.parts)?.values() ?? [])].flatMap(({ name, from }) => [
    describedSource(name),
    describedSource(name, from.split('.')),
  ])
  const announced = [...new Set(pairs.map(({ access }) => access))].flatMap((access) => SOURCES.get(access) ?? [])
  const sources = [...described, ...announced]
  SOURCES_IN_VIEW.set(view, sources)
  return sources
}
