import type { GeneratedFile } from '../../../api/index.js'
import { DEFAULT } from '../../../api/names.js'
import { pairFileName } from '../../../authoring/endpoint.js'
import { type FileNames, slug } from '../../../authoring/file-names.js'
import type { PairDraft } from '../../../authoring/generate.js'
import { toYaml } from '../../../authoring/to-yaml.js'
import type { View } from '../../../engine/snapshot/snapshot.js'
import type { Operation } from '../../../openapi/operation.js'
import type { MockRequest } from '../../../request/mock-request.js'
import { groupBy } from '../../../value/group-by.js'
import { plural } from '../../../value/units.js'
import {
  asList,
  child,
  isMap,
  isScalar,
  stringsIn,
  type Value,
  type ValueMap,
  withoutKeys,
} from '../../../value/value.js'
import { type DescribedPair, describedPairs } from '../../openapi/described-pairs.js'
import { BackEnd, SEEDS } from '../back-end.js'
import type { Collection, Model, Use } from '../model/model.js'
import { headingOf, type InferredCollection } from '../report.js'
import type { DescribedCalls } from './describe-calls.js'
import { keyOf } from './endpoints.js'
import type { GeneratedCollection } from './generated.js'
import { mountFor, plainPair } from './mount.js'
import type { Observed } from './observed.js'
import { type UsedCall, wantedBy } from './wanted.js'

/** What clients have asked of one host. */
export interface Asked {
  host: string | undefined
  requests: MockRequest[]
  /** Calls that a collection of an earlier run has turned away, each with its time. */
  refused: Map<MockRequest, number>
}

interface ProjectState {
  view: View
  items: number | undefined
  /** The names of its collections. Those that are drafted are added. */
  taken: Set<string>
  seedNames: FileNames
  /** What earlier runs have made from a real description. */
  unmounted: GeneratedCollection[]
}

/** Drafts the files for the calls that one description has operations for. */
export class Drafter {
  #calls: UsedCall[] = []
  readonly #inferred: Map<string, InferredCollection>
  readonly #pairs: Map<Operation | undefined, DescribedPair>
  readonly #files = new Map<string, GeneratedFile[]>()

  constructor(
    private readonly source: DescribedCalls,
    private readonly asked: Asked,
    private readonly project: ProjectState,
  ) {
    const { items, taken, unmounted } = project
    const backEnd = new BackEnd(source.description, {
      items,
      taken: [...taken].filter((name) => source.observed || !unmounted.some((one) => one.name === name)),
      existingOf: (collection) => this.#existing(collection),
      wanted: (model) => this.#wantedIn(model),
    })
    this.#inferred = new Map(backEnd.collections.map((one) => [one.collection.name, one]))
    for (const name of this.#inferred.keys()) taken.add(name)
    this.#pairs = new Map(
      [...describedPairs(source.description, () => {}, backEnd)].map((pair) => [pair.operation, pair]),
    )
  }

  drafts(): PairDraft[] {
    const byCollection = groupBy(this.#calls, ({ use }) => use.collection)
    return [
      ...[...byCollection].flatMap(([collection, calls]) => this.#pairsFor(collection, calls)),
      ...[...this.#inferred.values()].flatMap((inferred) => this.#extension(inferred)),
    ]
  }

  #wantedIn(model: Model): (collection: Collection) => ValueMap[] {
    const uses = new Map([...model.uses].map(([route, use]) => [route.operation, use]))
    this.#calls = [...this.source.operations].flatMap(([request, operation]) => {
      const use = operation && uses.get(operation)
      // What was asked before the seed was last saved may have been taken out of it since.
      const isOld =
        use && (this.asked.refused.get(request) ?? Number.NaN) <= (this.#existing(use.collection)?.savedAt ?? 0)
      return use && !isOld ? [{ request, use }] : []
    })
    return (collection) => [
      ...wantedBy(this.#calls, collection),
      ...(collection.existing ? [] : this.#observed(collection).flatMap(({ filters }) => filters)),
    ]
  }

  #observed({ uses }: Collection): Observed[] {
    return this.source.observed?.filter(({ pattern }) => uses.some(({ route }) => route.key === keyOf(pattern))) ?? []
  }

  #existing(collection: Collection): GeneratedCollection | undefined {
    if (this.source.observed) return this.#observed(collection).find(({ mount }) => mount)?.mount?.collection
    return this.project.unmounted.find(({ name }) => name === collection.name)
  }

  #pairsFor(collection: Collection, calls: UsedCall[]): PairDraft[] {
    const isGuessed = !!this.source.observed
    const pairOf = (use: Use): DescribedPair =>
      this.#pairs.get(use.route.operation) ?? { name: '', definition: {}, hint: '' }
    const membersOf = (isAbout: (use: Use) => boolean): MockRequest[] =>
      calls.filter(({ use }) => isAbout(use)).map(({ request }) => request)
    const key = this.#inferred.get(collection.name)?.definition.key ?? 'id'
    const mounts = this.#observed(collection).flatMap((seen) => {
      const mount = mountFor(collection, keyOf(seen.pattern), (use) => pairOf(use).definition, key)
      return mount ? [{ ...mount, isWanted: !seen.mount && seen.calls.length > 0 }] : []
    })
    const called = new Set(calls.map(({ use }) => use))
    const isBasic = ({ role, scope }: Use): boolean => !isGuessed && role !== 'action' && scope === collection.scope
    const isOpen = (use: Use): boolean =>
      !mounts.some(({ covers }) => covers(use)) && !isServed(pairOf(use).definition, this.project.view)
    return [
      ...mounts
        .filter(({ isWanted }) => isWanted)
        .map(({ pair, list, covers }) => {
          const name = pairFileName('resource', String(child(pair.request, 'path')))
          const hint = /These parameters.*/.exec(pairOf(list).hint)?.[0] ?? ''
          return this.#draft({ name, definition: pair, hint }, membersOf(covers))
        }),
      ...collection.uses
        .filter((use) => (called.has(use) || isBasic(use)) && isOpen(use))
        .map((use) => {
          const pair = pairOf(use)
          return this.#draft(
            isGuessed ? { ...pair, definition: plainPair(pair.definition) } : pair,
            membersOf((one) => one === use),
          )
        }),
    ]
  }

  #draft({ name, definition, hint }: DescribedPair, members: MockRequest[]): PairDraft {
    const { host } = this.asked
    const request = { ...(host && { host }), ...(definition.request as ValueMap) }
    const origin = members.length > 0 ? `from ${plural(members.length, 'unhandled request')}` : 'with its collection'
    const names = [...new Set(collectionsIn(definition))]
    const [own] = names.flatMap((one) => this.#inferred.get(one) ?? []).filter(() => !child(request, 'method'))
    return {
      name: host ? `${slug(host)}/${name}` : name,
      method: String(child(request, 'method') ?? 'ANY'),
      path: String(child(request, 'path')),
      ...(host && { host }),
      members,
      warnings: [],
      yaml: toYaml({ ...definition, request }, [`Generated ${origin}`, hint].filter(Boolean).join('\n')),
      files: names.flatMap((one) => this.#filesOf(one)),
      ...(own && { table: tableOf(own, this.#hidden(own)) }),
    }
  }

  #hidden({ definition, collection }: InferredCollection): string[] {
    return [
      ...new Set([
        ...asList(definition.hide).map(String),
        ...this.#observed(collection).flatMap(({ secrets }) => secrets),
      ]),
    ]
  }

  /** A collection's seed and its description, unless the project has them. */
  #filesOf(name: string): GeneratedFile[] {
    const [inferred, known] = [this.#inferred.get(name), this.#files.get(name)]
    if (known || !inferred || inferred.collection.existing) return known ?? []
    const seed = this.project.seedNames.claim(`${SEEDS}/${slug(name)}`)
    const { observed } = this.source
    // Where no description says what is allowed, any field is.
    const { errors, ...rules } = withoutKeys(inferred.definition, ['fields', 'required'])
    const open = { ...rules, hide: this.#hidden(inferred), errors: { missing: child(errors, 'missing') ?? {} } }
    const definition = { from: seed.replace('/', '.'), ...(observed ? open : inferred.definition) }
    const files = [
      { file: `fixtures/data/${seed}.yaml`, yaml: toYaml(inferred.items, `The items that "${name}" starts with`) },
      { file: `fixtures/collections/${name}.yaml`, yaml: toYaml(definition, observed ? '' : headingOf(inferred)) },
    ]
    this.#files.set(name, files)
    return files
  }

  /** The items that an earlier run's seed lacks. */
  #extension({ collection, items }: InferredCollection): PairDraft[] {
    const existing = this.#existing(collection)
    const added = items.slice(existing?.items.length)
    if (!existing || added.length === 0) return []
    const isNew = (item: ValueMap): boolean =>
      added.some((one) => Object.keys(item).every((name) => String(one[name]) === String(item[name])))
    const members = this.#calls.filter((call) => wantedBy([call], collection).some(isNew)).map(({ request }) => request)
    const path = collection.uses.find(({ role }) => role === 'read')?.route.label.replace(/^\S+ /, '') ?? ''
    return [
      { name: existing.name, method: 'GET', path, members, warnings: [], yaml: toYaml(added), addsTo: existing.file },
    ]
  }
}

function tableOf({ collection, items: [first = {}] }: InferredCollection, hidden: string[]): PairDraft['table'] {
  return {
    name: collection.name,
    columns: Object.keys(first).filter((name) => isScalar(first[name]) && !hidden.includes(name) && name !== 'token'),
  }
}

/** Whether the project has a pair for just this method and path. */
function isServed({ request }: ValueMap, { pairs }: View): boolean {
  const shapeOf = (path: Value | undefined): string => String(path).replace(/\{[^}]*\}|(?<=\/):\w+/g, '{}')
  return [...pairs.values()].some(
    ({ pattern, definition }) =>
      pattern.path.kind === 'exact' &&
      pattern.fields.length === 0 &&
      shapeOf(pattern.writtenPath) === shapeOf(child(request, 'path')) &&
      pattern.allowsMethod(String(child(request, 'method'))) &&
      (definition.response ?? child(definition.responses, DEFAULT)) !== undefined,
  )
}

/** The collections that a pair reads or writes, its own first. */
function collectionsIn(value: Value): string[] {
  const named = (inner: Value): string[] => {
    if (Array.isArray(inner)) return inner.flatMap(named)
    if (!isMap(inner)) return []
    const own = ['collection', 'add', 'update', 'remove']
      .map((key) => inner[key])
      .filter((name) => typeof name === 'string')
    return [...own, ...Object.values(inner).flatMap(named)]
  }
  return [...named(value), ...[...stringsIn(value)].flatMap((text) => text.match(/(?<=\bresources\.)[\w-]+/g) ?? [])]
}
