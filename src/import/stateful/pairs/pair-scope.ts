import { LOCAL_NAMES } from '../../../language/context.js'
import { HELPERS } from '../../../language/template/helpers.js'
import { rootNames } from '../../../language/template/root-values.js'
import type { ValueMap } from '../../../value/value.js'
import type { Reference } from '../items/references.js'
import type { Seeded } from '../items/seed-all.js'
import type { Seed } from '../items/seeds.js'
import type { Stored } from '../items/stored.js'
import { type Collection, type Scope, type Use, usesOf } from '../model/model.js'
import { bodyNameOf } from '../model/route.js'
import type { Shape } from '../shape.js'
import { call, member, quote, tag } from '../template-text.js'
import type { Parameters } from './parameters.js'

const KEYWORDS =
  /^(nil|null|true|false|undefined|and|or|not|this|else|if|unless|each|with|log|usual|entry|current|items?|total|pages?|limit|offset|more|cursor|next|prev)$/

/** The named values of one pair, each written down when a template first needs it. */
export class PairScope {
  readonly lets: ValueMap = {}
  readonly #names = new Map<string, string>()

  constructor(
    private readonly use: Use,
    private readonly all: ReadonlyMap<Collection, Seeded>,
    readonly parameters: Parameters,
    /** The pair's state key, which a name of the same spelling would hide. */
    private readonly stateKey: string,
  ) {}

  get seed(): Seed {
    return (this.all.get(this.use.collection) as Seeded).seed
  }

  get stored(): Stored {
    return this.seed.stored
  }

  get references(): Reference[] {
    return this.all.get(this.use.collection)?.references ?? []
  }

  get accounts(): Seeded | undefined {
    return [...this.all.values()].find(({ seed: { stored } }) => stored.account && stored.collection.per.length === 0)
  }

  seedOf(collection: Collection): Seed | undefined {
    return this.all.get(collection)?.seed
  }

  /** The collections whose items are only ever made below one of this one's, each with the field that says which. */
  childrenOf(parent: Collection): { name: string; field: string }[] {
    return [...this.all.keys()].flatMap((child) => {
      const scopes = child.scope ? [child.scope] : usesOf(child, 'create').map(({ scope }) => scope)
      const [first] = scopes
      const isOwned =
        child !== parent && child.per.length === parent.per.length && scopes.every((one) => one?.parent === parent)
      return first && isOwned ? [{ name: child.name, field: first.field }] : []
    })
  }

  /** Gives the name under which templates have this value. */
  define(wanted: string, argument?: string): string {
    const known = this.#names.get(`${wanted} ${argument}`)
    if (known) return known
    const isTaken = (name: string): boolean =>
      [...this.#names.values(), ...rootNames(), this.stateKey].includes(name) ||
      HELPERS.has(name) ||
      LOCAL_NAMES.has(name) ||
      KEYWORDS.test(name)
    let name = wanted.replace(/^(?![a-z])/, 'the_')
    while (isTaken(name)) name = `the_${name}`
    this.#names.set(`${wanted} ${argument}`, name)
    if (argument) this.lets[name] = tag(argument)
    return name
  }

  /** The item that the request names, before any change. */
  found(): string {
    const { collection, by, scope, route, sentAt = [] } = this.use
    const list = listOf(collection)
    if (by === undefined) return this.define(collection.noun, member(list, [0]))
    if (by === 'caller')
      return this.define(
        collection.noun,
        this.stored.account ? call('default', this.caller(), member(list, [0])) : member(list, [0]),
      )
    const inBody = member(bodyNameOf(route), [...sentAt, collection.address ?? ''])
    return this.define(
      collection.noun,
      this.#lookUp(collection, by === 'body' ? inBody : this.parameters.read(by), scope),
    )
  }

  /** The item that the operation has made. */
  saved(): string {
    return this.define(this.use.role === 'create' ? this.use.collection.noun : 'saved')
  }

  /** The account whose token the request has. */
  caller(): string {
    const stored = this.accounts?.seed.stored
    const token = call('regexExtract', 'request.headers.authorization', "'[^ ]+$'")
    return this.define(
      'me',
      stored && call('find', listOf(stored.collection), quote(stored.account?.token ?? ''), token),
    )
  }

  /** The item above a list. Undefined where any value of that parameter will do. */
  parent(): string | undefined {
    const { parent, step, isChecked } = this.use.scope ?? this.use.owner ?? {}
    if (!parent || !step || !isChecked) return undefined
    return this.define(parent.noun, this.#lookUp(parent, this.parameters.read(step), undefined))
  }

  #lookUp(collection: Collection, id: string, scope: Scope | undefined): string {
    const { stored } = this.seedOf(collection) ?? this.seed
    const isNarrowed = scope && !scope.field.includes('.') && stored.fields.get(scope.field)?.type !== 'array'
    const { address = stored.key, otherAddress } = collection
    const all = listOf(collection)
    const list = isNarrowed ? call('filter', all, quote(scope.field), this.scopeValue() ?? '') : all
    const byId = !isNarrowed && address === stored.key ? call('get', all, id) : call('find', list, quote(address), id)
    return otherAddress === undefined ? byId : call('default', byId, call('find', list, quote(otherAddress), id))
  }

  /** What the items below a parent hold of it. They hold its id, also where the path has its name. */
  scopeValue(shape?: Shape): string | undefined {
    const { scope } = this.use
    const parent = scope?.parent?.otherAddress === undefined ? undefined : this.parent()
    return parent ? member(parent, [scope?.parent?.address ?? '']) : scope && this.parameters.as(scope.step, shape)
  }
}

export function listOf({ name }: Collection): string {
  return member('resources', [name])
}
