import type { GeneratedFile } from '../../../api/index.js'
import { DEFAULT } from '../../../api/names.js'
import { pairFileName } from '../../../authoring/endpoint.js'
import { FileNames, slug } from '../../../authoring/file-names.js'
import type { PairDraft } from '../../../authoring/generate.js'
import { toYaml } from '../../../authoring/to-yaml.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { descriptionsOf } from '../../../features/resource/collections/description.js'
import type { Description } from '../../../openapi/load-description.js'
import type { Operation } from '../../../openapi/operation.js'
import { OperationIndex, withMethod } from '../../../openapi/operation-index.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { groupBy } from '../../../value/group-by.js'
import { plural } from '../../../value/units.js'
import { asList, child, isMap, stringsIn, type Value, type ValueMap, withoutKeys } from '../../../value/value.js'
import { describedPairs } from '../../openapi/described-pairs.js'
import { BackEnd, SEEDS } from '../back-end.js'
import type { Collection, Use } from '../model/model.js'
import { headingOf, type InferredCollection } from '../report.js'
import { describeCalls } from './describe-calls.js'
import { type GeneratedCollection, generatedIn } from './generated.js'
import { mountFor, plainPair } from './mount.js'
import type { Observed } from './observed.js'
import { type UsedCall, wantedBy } from './wanted.js'

export interface ResourceOptions {
  view: View
  items: number | undefined
  /** The API's own, if there is one. */
  description: Description | undefined
}

/** What clients have asked of one host. */
export interface Asked {
  host: string | undefined
  requests: MockRequest[]
  /** Calls that a collection of an earlier run has turned away, each with its time. */
  refused: { request: MockRequest; time: number }[]
}

type Operations = ReadonlyMap<MockRequest, Operation | undefined>

/** Drafts for the requests that are about collections. Any other request is in none of them. */
export function draftResources(byHost: Asked[], options: ResourceOptions): PairDraft[] {
  const { view, description } = options
  const generated = generatedIn(view)
  const drafter = new Drafter(options, generated)
  const index = description && new OperationIndex(description.operations)
  const described = (request: MockRequest): Operation | undefined =>
    index && withMethod(index.routesOn(request.segments), request.method)[0]?.operation
  return byHost.flatMap((asked) => {
    const all = [...asked.requests, ...asked.refused.map(({ request }) => request)]
    const known = new Map(all.filter(described).map((request) => [request, described(request)]))
    const others = all.filter((request) => !known.has(request))
    const guessed = describeCalls(
      others,
      generated.filter(({ host }) => host === asked.host),
      view,
    )
    const byName = new Map(guessed.description.operations.map((one) => [`${one.method} ${one.path}`, one]))
    const operationOf = (request: MockRequest): Operation | undefined =>
      byName.get(`${request.method.replace('HEAD', 'GET')} ${guessed.pathOf.get(request)}`)
    return [
      ...(description && known.size > 0 ? drafter.draft(description, known, asked) : []),
      ...drafter.draft(
        guessed.description,
        new Map(others.map((one) => [one, operationOf(one)])),
        asked,
        guessed.observed,
      ),
    ]
  })
}

class Drafter {
  readonly #taken: Set<string>
  readonly #seedNames: FileNames

  constructor(
    private readonly options: ResourceOptions,
    private readonly generated: GeneratedCollection[],
  ) {
    const { parts } = options.view
    this.#taken = new Set(descriptionsOf(parts)?.keys())
    this.#seedNames = new FileNames(`${parts.root}/fixtures/data`)
  }

  /** `observed` is set where the description is made from the requests themselves. */
  draft(
    description: Description,
    operations: Operations,
    { host, refused }: Asked,
    observed?: ReadonlyMap<string, Observed>,
  ): PairDraft[] {
    const { items } = this.options
    const times = new Map(refused.map(({ request, time }) => [request, time]))
    const observedOf = (collection: Collection): Observed | undefined =>
      observed?.get(collection.steps.at(-1)?.key ?? '')
    const reused = observed ? [] : this.generated.filter(({ pattern }) => !pattern)
    const existingOf = (collection: Collection): GeneratedCollection | undefined =>
      observed ? observedOf(collection)?.existing : reused.find(({ name }) => name === collection.name)
    let calls: UsedCall[] = []
    const backEnd = new BackEnd(description, {
      items,
      taken: [...this.#taken].filter((name) => !reused.some((one) => one.name === name)),
      existingOf,
      wanted: (model) => {
        const uses = new Map([...model.uses].map(([route, use]) => [route.operation, use]))
        calls = [...operations].flatMap(([request, operation]) => {
          const use = operation && uses.get(operation)
          // What was asked before the seed was last saved may have been taken out of it since.
          const time = times.get(request) ?? Number.POSITIVE_INFINITY
          return use && time >= Math.floor(existingOf(use.collection)?.savedAt ?? 0) ? [{ request, use }] : []
        })
        return (collection) => [...wantedBy(calls, collection), ...(observedOf(collection)?.filters ?? [])]
      },
    })
    const inferred = new Map(backEnd.collections.map((one) => [one.collection.name, one]))
    for (const name of inferred.keys()) this.#taken.add(name)
    const files = new Map<string, GeneratedFile[]>()
    const filesFor = (definition: Value): GeneratedFile[] =>
      [...new Set(collectionsIn(definition))].flatMap((name) => {
        const one = inferred.get(name)
        if (one && !files.has(name))
          files.set(name, existingOf(one.collection) ? [] : this.#filesOf(one, observedOf(one.collection)))
        return files.get(name) ?? []
      })
    const written = new Map([...describedPairs(description, () => {}, backEnd)].map((pair) => [pair.operation, pair]))

    return [...groupBy(calls, ({ use }) => use.collection)]
      .flatMap(([collection, own]) => {
        const [seen, existing] = [observedOf(collection), existingOf(collection)]
        const membersOf = (isAbout: (use: Use) => boolean): MockRequest[] =>
          own.filter(({ use }) => isAbout(use)).map(({ request }) => request)
        const definitionOf = (use: Use): ValueMap => written.get(use.route.operation)?.definition ?? {}
        const mount = seen && mountFor(collection, definitionOf, inferred.get(collection.name)?.definition ?? {})
        const called = new Set(own.map(({ use }) => use))
        const isBasic = ({ role, scope }: Use): boolean => !seen && role !== 'action' && scope === collection.scope
        const apart = collection.uses.filter(
          (use) => !mount?.covers(use) && (called.has(use) || isBasic(use)) && !this.#isServed(definitionOf(use)),
        )
        const drafts = apart.map((use) => {
          const { name = '', hint = '' } = written.get(use.route.operation) ?? {}
          const definition = seen ? plainPair(definitionOf(use)) : definitionOf(use)
          return pairDraft(
            host,
            name,
            definition,
            membersOf((one) => one === use),
            seen ? '' : hint,
            filesFor(definition),
          )
        })
        if (mount && !existing) {
          const name = pairFileName('resource', String(child(mount.pair.request, 'path')))
          drafts.unshift(pairDraft(host, name, mount.pair, membersOf(mount.covers), mount.guess, filesFor(mount.pair)))
        }
        return drafts
      })
      .concat(backEnd.collections.flatMap((one) => extension(one, existingOf(one.collection), calls)))
  }

  #filesOf(inferred: InferredCollection, seen: Observed | undefined): GeneratedFile[] {
    const { collection, items } = inferred
    const seed = this.#seedNames.claim(`${SEEDS}/${slug(collection.name)}`)
    // No description says what is allowed, so any field is.
    const open = withoutKeys(inferred.definition, ['fields', 'required', 'errors', 'hide'])
    const hide = [...new Set([...asList(inferred.definition.hide), ...(seen?.secrets ?? [])])]
    const definition = seen ? { ...open, ...(hide.length > 0 && { hide }) } : inferred.definition
    return [
      { file: `fixtures/data/${seed}.yaml`, yaml: toYaml(items, `The items that "${collection.name}" starts with`) },
      {
        file: `fixtures/collections/${collection.name}.yaml`,
        yaml: toYaml({ from: seed.replace('/', '.'), ...definition }, seen ? '' : headingOf(inferred)),
      },
    ]
  }

  /** Whether the project has a pair for just this method and path. */
  #isServed({ request }: ValueMap): boolean {
    const shapeOf = (path: Value | undefined): string => String(path).replace(/\{[^}]*\}|(?<=\/):\w+/g, '{}')
    return [...this.options.view.pairs.values()].some(
      ({ pattern, definition }) =>
        pattern.path.kind === 'exact' &&
        pattern.fields.every(({ name }) => name === 'host') &&
        shapeOf(pattern.writtenPath) === shapeOf(child(request, 'path')) &&
        pattern.allowsMethod(String(child(request, 'method'))) &&
        (definition.response ?? child(definition.responses, DEFAULT)) !== undefined,
    )
  }
}

function pairDraft(
  host: string | undefined,
  name: string,
  definition: ValueMap,
  members: MockRequest[],
  note: string,
  files: GeneratedFile[],
): PairDraft {
  const request = { ...(host && { host }), ...(definition.request as ValueMap) }
  const [method, path] = [String(child(request, 'method') ?? 'ANY'), String(child(request, 'path'))]
  const origin =
    members.length > 0
      ? `Generated from ${plural(members.length, 'unhandled request')}`
      : 'Generated with its collection'
  const yaml = toYaml({ ...definition, request }, [origin, note].filter(Boolean).join('\n'))
  return {
    name: host ? `${slug(host)}/${name}` : name,
    method,
    path,
    ...(host && { host }),
    members,
    warnings: [],
    yaml,
    files,
  }
}

/** The items that an earlier run's seed lacks. */
function extension(
  { collection, items }: InferredCollection,
  existing: GeneratedCollection | undefined,
  calls: UsedCall[],
): PairDraft[] {
  const added = items.slice(existing?.items.length)
  if (!existing || added.length === 0) return []
  const members = calls
    .filter(({ use }) => use.collection === collection || use.scope?.parent === collection)
    .map(({ request }) => request)
  const path = collection.uses.find(({ role }) => role === 'read')?.route.label.replace(/^\S+ /, '') ?? ''
  return [
    { name: existing.name, method: 'GET', path, members, warnings: [], yaml: toYaml(added), addsTo: existing.file },
  ]
}

/** The collections that a pair reads or writes. */
function collectionsIn(value: Value): string[] {
  const named = (inner: Value): string[] => {
    if (Array.isArray(inner)) return inner.flatMap(named)
    if (!isMap(inner)) return []
    const own = ['collection', 'add', 'update', 'remove'].flatMap((key) =>
      typeof inner[key] === 'string' ? inner[key] : [],
    )
    return [...own, ...Object.values(inner).flatMap(named)]
  }
  return [...named(value), ...[...stringsIn(value)].flatMap((text) => text.match(/(?<=\bresources\.)[\w-]+/g) ?? [])]
}
