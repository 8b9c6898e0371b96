import { looselyEqual } from '../../../value/compare.js'
import { documentIn } from '../../../value/parse-json.js'
import { type Random, seededRandom } from '../../../value/random.js'
import { asList, child, isMap, isScalar, mapOf, type Value, type ValueMap, valueAt } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { shownBy, type Use, usesOf } from '../model/model.js'
import { ANY_ID, firstLike, TITLE } from '../names.js'
import type { Shape } from '../shape.js'
import { isPlaceholder, slugFor, varied, withoutPlaceholders } from './believable.js'
import { type IdFormat, idFormatOf, tokenFormatOf } from './ids.js'
import { plainItem } from './plain-item.js'
import { repaired, withoutSecrets } from './repair.js'
import type { Stored } from './stored.js'

/** What every account of a seed logs in with. */
const SEED_PASSWORD = 'password'
const ID_ATTEMPTS = 20

/** The items that one collection starts with. */
export class Seed {
  /** The description's examples come first. */
  readonly items: ValueMap[] = []
  examples = 0
  /** The fields that no two items share. */
  readonly #ids: string[]
  readonly #formats = new Map<string, IdFormat>()
  #base?: ValueMap

  constructor(readonly stored: Stored) {
    const { key, collection, fields } = stored
    const { address } = collection
    this.#ids = [...new Set([key, address ?? key, collection.otherAddress ?? key])].filter(
      (name) => name === address || fields.has(name),
    )
    const uses = usesOf(collection, 'list', 'read', 'create', 'upsert', 'update')
    const given = [...uses.flatMap(examplesIn), ...collection.item.examples.filter(isMap)]
    // Without an id, two examples are most likely one item before and after a change.
    const isTold = (example: ValueMap): boolean => this.#ids.some((name) => isScalar(child(example, name)))
    const examples = given.some(isTold) ? given.filter(isTold) : given.slice(0, 1)
    if (collection.existing) this.examples = this.items.push(...collection.existing.items.map((item) => ({ ...item })))
    for (const example of collection.existing ? [] : examples)
      if (!this.has(example) && !(collection.isSingle && this.items.length > 0))
        this.examples = this.#add(this.#sound(example), example)
  }

  /** Whether an item has one of this one's ids. */
  has(item: ValueMap): boolean {
    return this.#ids.some((name) => this.#isTaken(name, child(item, name), item))
  }

  /** Adds a made-up item, which has the `known` fields. False if its id allows no further value. */
  fill(known: ValueMap = {}): boolean {
    const { fields, collection } = this.stored
    const index = this.items.length
    const model = this.items[index % (this.examples || 1)]
    const isGiven = this.examples > 0
    const item = mapOf(
      Object.entries(isGiven && model ? model : this.base).flatMap(([name, value]): [string, Value][] => {
        const shape = fields.get(name)
        if (!shape) return []
        const spot = { name, owner: collection.noun, index, random: this.#random(name), isGiven, depth: 1 }
        // A part that no client sets, such as a summary of something else, is not worth varying.
        const shared = !shape.isScalar && this.stored.sentAs(name).length === 0 ? child(model, name) : undefined
        if (shared !== undefined) return [[name, shared]]
        const isKind = collection.item.variants.length > 1 && shape.choices
        // The schema's own examples make the first item.
        const isFirstExample = index === 0 && shape.examples.length > 0
        return [[name, (isKind || isFirstExample ? withoutPlaceholders : varied)(value, shape, spot)]]
      }),
    )
    const told = Object.entries(known).filter(
      ([name, value]) => fields.get(name)?.accepts(value) ?? [...this.#ids, collection.scope?.field].includes(name),
    )
    const examples = index === 0 ? this.#ids.filter((name) => fields.get(name)?.examples.length) : []
    const kept = mapOf([...examples.map((name) => [name, item[name] ?? null] as const), ...told])
    return this.#add({ ...item, ...kept }, kept) > index
  }

  formatOf(name: string): IdFormat | undefined {
    const { fields, collection } = this.stored
    const shape = fields.get(name)
    // APIs that tag each item with its `object` also put that before its id.
    const prefix = fields.get('object')?.choices?.length === 1 ? `${collection.noun.slice(0, 3)}_` : ''
    const seen = this.examples === 0 ? undefined : child(this.items[0], name)
    if (shape && !this.#formats.has(name)) this.#formats.set(name, idFormatOf(shape, seen, prefix))
    return this.#formats.get(name)
  }

  /** An item as the schemas alone would have it. */
  get base(): ValueMap {
    this.#base ??= this.#sound(plainItem(this.stored))
    return this.#base
  }

  #sound(given: ValueMap): ValueMap {
    const { stored } = this
    const needed = stored.usualFields.filter((name) => stored.isRequired(name) || this.#ids.includes(name))
    const entries = [...new Set([...Object.keys(given), ...needed])].flatMap((name): [string, Value][] => {
      const shape = stored.fields.get(name)
      const value = shape && repaired(child(given, name), shape, name)
      return shape && value !== undefined ? [[name, withoutSecrets(value, shape)]] : []
    })
    return mapOf(entries)
  }

  /** The ids in `kept` stay, and the others are made anew. Gives the number of items. */
  #add(fields: ValueMap, kept: ValueMap): number {
    const { account, collection } = this.stored
    const index = this.items.length
    const item = { ...fields }
    for (const [name, value] of index === this.examples ? Object.entries(item) : []) {
      const shape = this.stored.fields.get(name)
      if (!shape || this.#ids.includes(name)) continue
      const spot = { name, owner: collection.noun, index, random: this.#random(name), isGiven: true, depth: 1 }
      item[name] = withoutPlaceholders(value, shape, spot)
    }
    for (const name of this.#ids) {
      const own = child(kept, name) === undefined ? null : (item[name] ?? kept[name] ?? null)
      const isUsable =
        isScalar(own) && own !== null && own !== '' && !isPlaceholder(own) && !this.#isTaken(name, own, item)
      const id = isUsable ? own : this.#freshId(name, item)
      if (id === undefined) return index
      item[name] = id
    }
    if (account) {
      item[account.token] = tokenFormatOf(this.stored.fields.get(account.token), undefined).make(this.#random('token'))
      if (!this.stored.fields.has(account.password))
        item[account.password] = child(kept, account.password) ?? SEED_PASSWORD
    }
    return this.items.push(item)
  }

  #freshId(name: string, item: ValueMap): Value | undefined {
    const random = this.#random(`new ${name}`)
    const shape = this.stored.fields.get(name)
    const format = this.formatOf(name)
    const isFree = (id: Value): boolean => !this.#isTaken(name, id) && (shape?.accepts(id) ?? true)
    const highest = Math.max(0, ...this.items.map((other) => Number(other[name])).filter(Number.isSafeInteger))
    const counted = format?.spell
      ? [highest + 1, this.items.length + 1].map((count) => format.spell?.(count) ?? count)
      : []
    const isName = !ANY_ID.test(wordsOf(name)) && (!shape || shape.type === 'string')
    const names = shape?.choices ?? (isName ? namesFor(name, item, shape, random) : [])
    let id = [...names, ...(highest > 0 ? counted : counted.slice(1))].find(isFree)
    for (let attempt = 0; id === undefined && attempt < ID_ATTEMPTS; attempt++)
      id = [format?.make(random) ?? slugFor(random)].find(isFree)
    return id
  }

  /** A field other than the key need only be unique below the parent of the item `beside`. */
  #isTaken(name: string, id: Value | undefined, beside: ValueMap = {}): boolean {
    const field = name === this.stored.key ? '' : (this.stored.collection.scope?.field ?? '')
    const parent = child(beside, field)
    const isSibling = (item: ValueMap): boolean =>
      parent === undefined || looselyEqual(child(item, field) ?? parent, parent)
    return id !== undefined && this.items.some((item) => String(item[name]) === String(id) && isSibling(item))
  }

  #random(purpose: string): Random {
    return seededRandom(`${this.stored.collection.name} ${this.items.length} ${purpose}`)
  }
}

/** For a path that goes by a slug, a name or a login. */
function namesFor(name: string, item: ValueMap, shape: Shape | undefined, random: Random): Value[] {
  const words = wordsOf(name)
  const title = item[firstLike(Object.keys(item), TITLE) ?? '']
  if (words === 'slug' && typeof title === 'string') return [wordsOf(title).replaceAll('_', '-') || slugFor(random)]
  const own = item[name]
  const isBelievable = /user_?name|login|email|handle/.test(words) && typeof own === 'string' && !isPlaceholder(own)
  return /name$|slug$|login|email|handle|^(tag|label|title)$/.test(words) || !shape
    ? [...(isBelievable ? [own] : []), slugFor(random)]
    : []
}

function examplesIn(use: Use): ValueMap[] {
  const { route, shownAt, role } = use
  const written = route.answerMedia?.examples.map(({ node }) => (node.isReference ? node.resolved : node).value) ?? []
  const bodies = [
    ...written.map((one) => (typeof one === 'string' ? documentIn(one) : one)),
    ...(shownAt?.length ? (route.answer?.examples ?? []) : []),
  ]
  const found = shownAt
    ? bodies.flatMap((body) => asList(valueAt(body, shownAt.at(-1) === 0 ? shownAt.slice(0, -1) : shownAt)))
    : []
  const shape = shownBy(use)
  const isItem = (one: ValueMap): boolean => Object.keys(one).some((name) => shape?.fields.has(name))
  // An answer to a change may show only what has changed.
  const isWhole = (one: ValueMap): boolean => role === 'list' || role === 'read' || Object.keys(one).length > 1
  return found.filter(isMap).filter((one) => isItem(one) && isWhole(one))
}
