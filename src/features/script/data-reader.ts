import { types } from 'node:util'
import type { RequestContext } from '../../engine/respond/responder.js'
import { namesIn } from '../../engine/respond/setting-tools.js'
import { withTablesListed } from '../../engine/snapshot/fixture-tree.js'
import { givenValue } from '../../language/context.js'
import { keyText, searchIn } from '../../value/key-index.js'
import { child, isMap, mapValues, type Value, type ValueMap } from '../../value/value.js'
import { descriptionsOf } from '../resource/collections/description.js'
import { liveData } from '../resource/live-data.js'
import { type Answer, type Link, type Question, SOURCES } from './messages.js'
import { toPlain } from './plain-values.js'

/** Gives one member, or without a key the whole. */
type Source = (key: string | undefined) => unknown

/** Answers what one call of a script asks of `resources` and `values`. */
export class DataReader {
  readonly #sources: Source[] = []
  #links: Link[] = []
  #unlisted: Map<string, { isRelation: boolean }> | undefined

  constructor(private readonly context: RequestContext) {
    this.#sources[SOURCES.resources] = (key) => this.#branch(liveData(context), key)
    this.#sources[SOURCES.values] = (key) => {
      if (key !== undefined) return this.#copy(givenValue(context, key))
      const named = [context.view.parts.settings.let, context.definition?.let, context.extra].flatMap(namesIn)
      return named.map((name) => [name, this.#copy(givenValue(context, name))])
    }
  }

  answer({ source, key }: Question): Answer {
    this.#links = []
    return { value: this.#sources[source]?.(key), links: this.#links }
  }

  #offer(source: Source): number {
    return this.#sources.push(source) - 1
  }

  /** The lists and maps in it are only announced, so that a script pays for those that it reads. */
  #branch(map: ValueMap, key: string | undefined): unknown {
    const member = (name: string): unknown => {
      const found = child(map, name)
      const value = types.isProxy(found) ? found : found && withTablesListed(found)
      if (!Array.isArray(value) && !isMap(value)) return toPlain(value)
      const owner = {}
      const source = this.#offer((inner) => (isMap(value) ? this.#branch(value, inner) : this.#list(value, inner)))
      this.#links.push({ kind: isMap(value) ? 'map' : 'list', owner, source })
      return owner
    }
    return key === undefined ? Object.keys(map).map((name) => [name, member(name)]) : member(key)
  }

  #list(list: Value[], id: string | undefined): unknown {
    if (id === undefined) return this.#copy(list)
    const search = searchIn(list)
    return this.#copy(search ? search.byId(id) : list.find((item) => keyText(child(item, 'id') ?? '') === id))
  }

  /** As `toPlain`, with links to the fields that JSON leaves out. */
  #copy(value: Value | undefined): unknown {
    if (Array.isArray(value)) return (searchIn(value)?.all() ?? value).map((item) => this.#copy(item))
    if (!isMap(value)) return toPlain(value)
    const owner = mapValues(value, (field) => this.#copy(field))
    // The view of an item does not tell which fields it keeps back.
    const unlisted = types.isProxy(value) ? this.#unlistedNames() : undefined
    for (const name of unlisted?.keys() ?? Object.getOwnPropertyNames(value)) {
      if (Object.hasOwn(owner, name)) continue
      const read = (): unknown => this.#copy(child(value, name))
      if (unlisted?.get(name)?.isRelation)
        this.#links.push({ kind: 'relation', owner, name, source: this.#offer(read) })
      else if (Object.hasOwn(value, name)) this.#links.push({ kind: 'hidden', owner, name, value: read() })
    }
    return owner
  }

  /** The hidden fields of all collections, and their relations that are not embedded. */
  #unlistedNames(): Map<string, { isRelation: boolean }> {
    this.#unlisted ??= new Map(
      [...(descriptionsOf(this.context.view.parts)?.values() ?? [])].flatMap(({ hidden, relations }) => {
        const apart = [...relations].flatMap(([name, { isEmbedded }]) => (isEmbedded ? [] : name))
        return [...hidden, ...apart].map((name) => [name, { isRelation: relations.has(name) }] as const)
      }),
    )
    return this.#unlisted
  }
}
