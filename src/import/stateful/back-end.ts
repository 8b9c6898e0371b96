import type { Description } from '../../openapi/load-description.js'
import type { Media, Operation } from '../../openapi/operation.js'
import { child, entriesOf, mapOf, type ValueMap, withoutKeys } from '../../value/value.js'
import { Links } from '../openapi/links.js'
import { defineCollection } from './items/definition.js'
import { type Seeded, type SeedOptions, seedAll } from './items/seed-all.js'
import { Stored } from './items/stored.js'
import { findCollections } from './model/find-collections.js'
import { type Collection, type Existing, type Model, type Use, usesOf } from './model/model.js'
import { type Route, routeOf } from './model/route.js'
import { Echo } from './pairs/echo.js'
import { ErrorAnswers } from './pairs/error-answers.js'
import { type Listing, type ListQuery, listQueryOf } from './pairs/list-query.js'
import { PairScope } from './pairs/pair-scope.js'
import { Parameters } from './pairs/parameters.js'
import { errorOf, missingOf } from './pairs/remembering.js'
import { rememberingResponses, repeatingResponses, withTellingErrors } from './pairs/stateful-pair.js'
import { type InferredCollection, reportOn, type StatefulReport } from './report.js'
import { Shapes } from './shape.js'

const USUAL_ITEMS = 5
/** The folder below fixtures/data for the items that inferred collections start with. */
export const SEEDS = 'seeds'

export interface BackEndOptions {
  items?: number | undefined
  /** The names of the collections that the project has. */
  taken?: Iterable<string>
  existingOf?(collection: Collection): Existing | undefined
  wanted?(model: Model): SeedOptions['wanted']
}

/** A pair's parts, as they are once it remembers or repeats. */
export interface StatefulPair {
  path: string
  lets: ValueMap
  responses: ValueMap
  /** What was guessed, for the top of its file. */
  note: string
}

/** What inference makes of a description: collections with their seeds, and for each operation what its pair does. */
export class BackEnd {
  readonly #model: Model
  readonly #routes: ReadonlyMap<Operation, Route>
  readonly #errors: ErrorAnswers
  readonly collections: InferredCollection[]
  readonly #shapes = new Shapes()
  readonly #links: Links
  readonly #parameters: Parameters
  readonly #queries = new Map<Use, ListQuery>()
  readonly #listings = new Map<Collection, Listing>()
  readonly #seeded: Map<Collection, Seeded>
  readonly #replaced: Set<Media | undefined>
  readonly #origins = new Map<Collection, string[]>()

  constructor(description: Description, { items = USUAL_ITEMS, taken = [], existingOf, wanted }: BackEndOptions) {
    const { root, operations } = description
    this.#links = new Links(root, operations)
    this.#errors = new ErrorAnswers(description, this.#shapes)
    this.#routes = new Map(operations.map((operation) => [operation, routeOf(operation, this.#shapes)]))
    this.#model = findCollections([...this.#routes.values()], taken)
    for (const collection of this.#model.collections) {
      collection.existing = existingOf?.(collection)
      collection.name = collection.existing?.name ?? collection.name
    }
    this.#parameters = new Parameters([...this.#model.uses.keys()])
    this.#replaced = new Set([...this.#model.uses.values()].map(({ shownAt, route }) => shownAt && route.answerMedia))
    const all = this.#model.collections.map((collection) => new Stored(collection))
    for (const stored of all) this.#readQueries(stored)
    this.#seeded = seedAll(all, { items, listings: this.#listings, wanted: wanted?.(this.#model) })
    this.collections = [...this.#seeded].map(([collection, { seed }]) => {
      const { keys, unfit } = defineCollection(seed, this.#listings.get(collection), this.#parameters)
      const definition = { ...keys, ...this.#errorsOf(collection, keys) }
      const computed = Object.keys(keys.computed ?? {})
      return { collection, definition, items: seed.items.map((item) => withoutKeys(item, computed)), unfit }
    })
  }

  get report(): StatefulReport {
    return reportOn(this.#model, this.collections)
  }

  /** Whether a body is to show items, and not a sample. */
  readonly replaces = (media: Media): boolean => this.#replaced.has(media)

  /** `canned` are the operation's responses by name, and `path` is that of its pair. */
  pairFor(operation: Operation, path: string, canned: ValueMap, stateKey: string): StatefulPair {
    const route = this.#routes.get(operation) as Route
    const use = this.#model.uses.get(route)
    const [echo, shapes, errors] = [new Echo(), this.#shapes, this.#errors]
    const given = withTellingErrors(route, canned, errors)
    if (!use) {
      const responses = repeatingResponses(route, given, echo, shapes)
      return { path, lets: echo.lets, responses, note: `Canned, because ${this.#model.canned.get(route)}.` }
    }
    const scope = new PairScope(use, this.#seeded, this.#parameters, stateKey)
    const query = this.#queries.get(use)
    const place = { origins: this.#originsOf(use.collection), stateKey }
    const responses = rememberingResponses(use, given, { scope, echo, shapes, errors, query }, place)
    const unused = query?.unused.length ? ` These parameters have no effect: ${query.unused.join(', ')}.` : ''
    return {
      path: this.#parameters.fill(route, path, (step) => `{${this.#parameters.name(step)}}`),
      lets: { ...scope.lets, ...echo.lets },
      responses,
      note: `Taken for "${use.role}" on the collection "${use.collection.name}".${unused}`,
    }
  }

  #readQueries(stored: Stored): void {
    const { collection } = stored
    const queries = usesOf(collection, 'list').map((use) => {
      const query = listQueryOf(use, stored, this.#shapes)
      this.#queries.set(use, query)
      return query
    })
    const aliases = mapOf(queries.flatMap((query) => entriesOf(query.aliases)))
    if (queries[0]) this.#listings.set(collection, { ...queries[0], aliases })
  }

  #originsOf(collection: Collection): string[] {
    const origins =
      this.#origins.get(collection) ?? this.#links.originsIn({ json: this.#seeded.get(collection)?.seed.items ?? [] })
    this.#origins.set(collection, origins)
    return origins
  }

  #errorsOf(collection: Collection, keys: ValueMap): ValueMap {
    const [maker] = usesOf(collection, 'create', 'upsert')
    const operation = (maker ?? collection.uses[0])?.route.operation
    const isChosen = keys.unique !== undefined || child(keys.fields, String(keys.key ?? 'id')) !== undefined
    const kinds: [string, unknown, [number, ...number[]], string][] = [
      ['required', keys.required, [400, 422], '{{field}} {{message}}'],
      ['unique', isChosen, [409, 422, 400], '{{field}} {{message}}'],
      ['invalid', true, [400, 422], '{{message}}'],
    ]
    const errors = kinds.flatMap(([name, isPossible, statuses, message]): [string, ValueMap][] => {
      const answer = isPossible && operation ? this.#errors.of(operation, statuses) : undefined
      return answer ? [[name, { status: answer.status, json: {}, ...errorOf(answer, message) }]] : []
    })
    const missing = missingOf(collection, this.#errors)
    return { errors: { ...mapOf(errors), ...(missing && { missing }) } }
  }
}
