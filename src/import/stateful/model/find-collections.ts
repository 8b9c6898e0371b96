import { claimName } from '../../openapi/pair-responses.js'
import { isPlural, nounOf, pluralOf } from '../names.js'
import { isSameModel, type Shape } from '../shape.js'
import { embeddedReferenceTo, ownIdOf, referenceTo } from './address.js'
import { accountUses, signUpAt, singleUses } from './lone-paths.js'
import { type Collection, hiddenField, type Model, type Scope, type Use, usesOf } from './model.js'
import { type Route, type Step, wordBefore } from './route.js'
import { addressAt, isSiteOf, otherAddressAt } from './same-items.js'
import { itemAt, listsAt, type Site, sitesOf } from './sites.js'
import { actionOn, usesAt } from './uses.js'

/** A client has one of these from its settings, and does not make it first. */
const TENANT = /^(account|org|organi[sz]ation|tenant|workspace|realm|company)$/

/** Finds the collections of an API by its paths and schemas. `taken` are names that the project has given away. */
export function findCollections(routes: Route[], taken: Iterable<string>): Model {
  const sites = sitesOf(routes)
  const finder = new Finder(sites)
  for (const site of sites) finder.place(site)
  return finder.finish(routes, new Set(taken))
}

class Finder {
  readonly #collections: Collection[] = []
  /** By the path of their items. */
  readonly #homes = new Map<string, { collection: Collection; scope: Scope | undefined }>()
  readonly #verdicts = new Map<Route, Use | string>()
  /** Paths that may turn out to be about the accounts, which are not all known yet. */
  readonly #remaining: Site[] = []
  /** The nouns of the paths at which a POST makes an item. */
  readonly #posted: Set<string>

  constructor(sites: Site[]) {
    const makesItem = (site: Site): boolean =>
      isPlural(wordBefore(site.steps)) &&
      site.onList.some(({ method, sent }) => method === 'POST' && sent) &&
      !!itemAt(site)
    this.#posted = new Set(sites.filter(makesItem).map(({ noun }) => noun))
  }

  place(site: Site): void {
    const item = itemAt(site)
    const isFilled = site.onList.some(({ method }) => method !== 'GET')
    const twin = item && this.#collections.find((one) => isSiteOf(one, site, item) && this.#mayShare(site, one))
    if (!site.id && listsAt(site).length === 0) {
      if (!this.#act(site, twin)) this.#remaining.push(site)
    } else if (!item) this.#leave(site, 'no answer at its path describes the fields of an item')
    else if (twin) this.#join(site, twin)
    else if (!site.id && !isFilled && this.#collections.some((one) => isSameModel(one.item, item)))
      this.#leave(site, 'nothing says which of the items it lists')
    else this.#found(site, item)
  }

  finish(routes: Route[], taken: Set<string>): Model {
    for (const site of this.#remaining) this.#signUp(site)
    for (const site of this.#remaining) this.#placeAlone(site)
    const isReachable = (collection: Collection): boolean =>
      collection.isSingle || usesOf(collection, 'list', 'create', 'upsert').length > 0
    const collections = this.#collections.filter(isReachable)
    for (const collection of collections) collection.name = claimName(taken, nameFor(collection, taken))
    const [uses, canned] = [new Map<Route, Use>(), new Map<Route, string>()]
    for (const route of routes) {
      const verdict = this.#verdicts.get(route) ?? 'it is no part of a collection'
      if (typeof verdict === 'string') canned.set(route, verdict)
      else if (!collections.includes(verdict.collection)) canned.set(route, 'nothing lists or creates such items')
      else uses.set(route, verdict)
    }
    for (const scope of [...uses.values()].flatMap((use) => [use.scope, use.owner, use.collection.scope]))
      if (scope?.parent && !collections.includes(scope.parent)) scope.parent = undefined
    return { collections, uses, canned }
  }

  #found(site: Site, item: Shape): void {
    const { noun, steps, id } = site
    // In `/keys/{set}/{kid}` beside `/keys/{set}`, each set has keys of its own.
    const outer = steps.slice(-2, -1).filter(({ key }) => id && this.#homes.has(key))
    const above = [...site.above, ...outer]
    // Where a client cannot make a parent, it cannot know which there are, so any will do.
    const per = above.slice(0, above.findLastIndex((step) => outer.includes(step) || !this.#wayToMake(step)) + 1)
    const alike = (): Collection | undefined => this.#collections.find((one) => isSameModel(one.item, item))
    const address = id && (addressAt(site, item, id) ?? (id.parameter === 'id' ? alike()?.address : undefined))
    const collection: Collection = {
      name: '',
      noun,
      steps,
      item,
      address,
      per,
      scope: undefined,
      isSingle: false,
      uses: [],
    }
    collection.otherAddress = id && address !== undefined ? otherAddressAt(site, item, address) : undefined
    const last = above.at(-1)
    collection.scope = last && !per.includes(last) ? this.#scope(site, collection, last) : undefined
    this.#collections.push(collection)
    this.#adopt(site, collection, collection.scope)
  }

  /** The hooks below a repository have their own paths and no field for it, and so are not those of `/hooks`. */
  #mayShare(site: Site, collection: Collection): boolean {
    const last = site.above.at(-1)
    const isOwn = [...collection.per, collection.scope?.step].some((step) => step?.key === last?.key)
    return !site.id || !last || isOwn || !this.#scope(site, collection, last).isHidden
  }

  #join(site: Site, collection: Collection): void {
    const last = site.above.at(-1)
    const isApart = !last || collection.per.some(({ key }) => key === last.key)
    const isHome = last?.key === collection.scope?.step.key
    const scope = isApart ? undefined : isHome ? collection.scope : this.#scope(site, collection, last)
    if (!scope?.isHidden || isHome || site.onList.some(({ method }) => method === 'POST')) {
      this.#adopt(site, collection, scope)
      return
    }
    const field = embeddedReferenceTo(collection.item, scope.parent)
    if (field === undefined) this.#leave(site, 'no field ties the items to the parameter of its path')
    else this.#adopt(site, collection, { ...scope, field, isHidden: false })
  }

  #scope({ steps }: Site, { item, address }: Collection, step: Step): Scope {
    const parent = this.#homes.get(step.key)?.collection
    const noun = nounOf(wordBefore(steps, step))
    const field = referenceTo(item, { noun, parameter: step.parameter ?? '', parent })
    const isOwn = field !== undefined && field !== address && field !== ownIdOf(item, '')
    const isChecked = this.#wayToMake(step) === 'POST' && !TENANT.test(noun)
    return { step, parent, isChecked, field: isOwn ? field : hiddenField(noun), isHidden: !isOwn }
  }

  #adopt(site: Site, collection: Collection, scope: Scope | undefined): void {
    if (site.id && collection.address !== undefined) this.#homes.set(site.id.key, { collection, scope })
    for (const [route, verdict] of usesAt(site, collection, scope)) this.#decide(route, verdict)
  }

  #decide(route: Route, verdict: Use | string): void {
    this.#verdicts.set(route, verdict)
    if (typeof verdict !== 'string') verdict.collection.uses.push(verdict)
  }

  #leave({ onList, onItem }: Site, reason: string): void {
    for (const route of [...onList, ...onItem]) this.#verdicts.set(route, reason)
  }

  /** How a client makes the items that this parameter names, if it does. A path such as `/repos/{}/{}` is beyond that. */
  #wayToMake({ key }: Step): 'POST' | 'PUT' | undefined {
    const collection = this.#homes.get(key)?.collection
    if (!collection || key.endsWith('/{}/{}')) return undefined
    // The path for that may not have had its turn.
    if (usesOf(collection, 'create').length > 0 || this.#posted.has(collection.noun)) return 'POST'
    return usesOf(collection, 'upsert').length > 0 ? 'PUT' : undefined
  }

  /** Whether all routes of the site act on the item above it, or make an item of a known collection. */
  #act(site: Site, twin: Collection | undefined): boolean {
    const by = site.steps.at(-2)
    const home = by && this.#homes.get(by.key)
    const actions = site.onList.map((route) => home && actionOn(route, home.collection, { by, scope: home.scope }))
    const isSettings = site.onList.some(({ method }, at) => method === 'GET' && !actions[at])
    for (const use of isSettings ? [] : actions) if (use) this.#decide(use.route, use)
    if (!isSettings && actions.some(Boolean)) return true
    const isCreation = site.onList.every(({ method }) => method === 'POST') && isPlural(wordBefore(site.steps))
    if (twin && isCreation) this.#join(site, twin)
    return !!twin && isCreation
  }

  #signUp(site: Site): void {
    const signUp = signUpAt(site, this.#collections)
    if (signUp?.known) this.#adopt(signUp.site, signUp.known, undefined)
    else if (signUp) this.#found(signUp.site, signUp.item)
  }

  /** A path with no list and no id is about an account, or is one item on its own. */
  #placeAlone(site: Site): void {
    const open = { ...site, onList: site.onList.filter((route) => !this.#verdicts.has(route)) }
    const ofAccount = accountUses(open, this.#collections)
    const uses = ofAccount.length > 0 ? ofAccount : singleUses(open)
    if (uses[0]?.collection.isSingle) this.#collections.push(uses[0].collection)
    const [step] = uses[0]?.collection.isSingle ? site.above.slice(-1) : []
    const owner = step && uses[0] && this.#scope(site, uses[0].collection, step)
    for (const use of uses) this.#decide(use.route, { ...use, owner })
  }
}

/** As in its path. Where that is taken, the words before it tell the two apart. */
function nameFor({ steps, noun, isSingle }: Collection, taken: ReadonlySet<string>): string {
  const words = steps.map(({ word }) => word).filter((word) => word !== '' && !/^(v\d.*|api|\d.*)$/.test(word))
  const own = isSingle ? (words.at(-1) ?? noun) : pluralOf(noun)
  const before = words.slice(0, -1).map(nounOf)
  const names = [own, ...before.map((_, at) => [...before.slice(-1 - at), own].join('_'))]
  return (names.find((name) => !taken.has(name)) ?? own).replace(/^(?![a-z])/, 'items_')
}
