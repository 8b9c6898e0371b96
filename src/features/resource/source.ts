import type { PairsView, RequestContext } from '../../engine/respond/responder.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import type { Segment } from '../../language/match/path-segments.js'
import { Template } from '../../language/template/template.js'
import { asList, child, entriesOf, isMap, stringsIn, valueAt } from '../../value/value.js'
import { COLLECTIONS, checkDescribed, type Description, plainDescription } from './collections/description.js'
import { descriptionOf, Items } from './collections/items.js'
import { sharedKey } from './mounts-in-view.js'
import type { ResourceDefinition } from './schema.js'
import { readSeed, type Seed } from './seed.js'

/** Where a mount's items come from, and what parts them into collections. */
export interface CollectionSource {
  /** The steps below `resources` by which templates find it. */
  address: readonly string[]
  /** Absent where the config file describes the collection. */
  seed?: Seed
  /** The segments of the mount's path of which each value has a collection. */
  parting: readonly Segment[]
  /** The value of `per`, or none. */
  per(context: RequestContext): string[]
  /** Takes a value for each segment of `parting`. */
  open(context: RequestContext, segmentValues: readonly string[]): Items
}

export function describedSource(name: string, address: readonly string[] = [name]): CollectionSource {
  const open = (context: RequestContext): Items => Items.named(name, context)
  return { address, parting: [], per: () => [], open }
}

/** The name under which the config file describes the list at this dotted path. */
export function describedAs(from: string, tools: ResponseTools): string | undefined {
  const all = tools.project.setting(COLLECTIONS)
  return entriesOf(isMap(all) ? all : {}).find(([name, one]) => (child(one, 'from') ?? name) === from)?.[0]
}

export function compileSource(written: ResourceDefinition, tools: ResponseTools): CollectionSource {
  const { collection, from } = written
  if (collection !== undefined) {
    tools.attempt(['resource', 'collection'], () => checkDescribed(collection, tools))
    for (const key of (['from', 'per'] as const).filter((one) => written[one] !== undefined))
      tools.report({
        at: ['resource', key],
        onKey: true,
        message: `"${key}" belongs to the description of "${collection}"`,
      })
    return describedSource(collection)
  }
  const used = paramsUsedBy([written.where, written.per], tools)
  const parting = tools.segments.filter((segment) => namesOf(segment).some((name) => !used.has(name)))
  const literals = tools.segments.flatMap((segment) => (segment.kind === 'literal' ? segment.text : []))
  const isNamesake = from === undefined && tools.segments.length === 1 && written.per === undefined
  const described = from !== undefined || isNamesake ? describedAs(from ?? literals.join(), tools) : undefined
  const [key = 'id'] = asList(written.key)
  const read = (): Seed => readSeed(from === undefined ? [] : tools.project.fixture(from), from ?? '', key)
  const seed = (described ? undefined : tools.attempt(['resource', 'from'], read)) ?? readSeed([], '', key)
  const render = written.per === undefined ? undefined : tools.text(written.per, ['resource', 'per'])
  const per: CollectionSource['per'] = (context) => (render ? [render(context)] : [])
  const plain = plainDescription(from ?? `/${literals.join('/')}`, seed)
  return {
    address: from?.split('.') ?? literals,
    seed,
    parting,
    per,
    open(context, segmentValues) {
      const description = described ? descriptionOf(described, context) : withSharedKey(plain, from, context.view)
      const apart = description.per && !render ? [description.per(context)] : per(context)
      const spell = (segment: Segment): string | null =>
        segment.kind === 'literal' ? segment.text : (segmentValues[parting.indexOf(segment)] ?? null)
      const name =
        from || described
          ? [description.from, ...segmentValues, ...apart]
          : [...tools.segments.map(spell), ...apart.map((value) => [value])]
      return new Items(description, name, context)
    },
  }
}

/** Mounts of one list store their items under one key, whichever field their own paths go by. */
function withSharedKey(own: Description, from: string | undefined, view: PairsView): Description {
  const key = from === undefined || own.key === 'id' ? own.key : (sharedKey(from, view as View) ?? own.key)
  if (from === undefined || key === own.key) return own
  try {
    return plainDescription(from, readSeed(valueAt(view.parts.fixtures, from.split('.')) ?? null, from, key))
  } catch {
    // The mount with that key has the error.
    return own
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
