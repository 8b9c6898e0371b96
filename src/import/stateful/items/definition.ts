import { child, entriesOf, mapOf, setKey, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { referenceTo } from '../model/address.js'
import { usesOf } from '../model/model.js'
import { type Step, wordBefore } from '../model/route.js'
import { firstLike, nounOf, TITLE, UPDATED } from '../names.js'
import type { Listing } from '../pairs/list-query.js'
import type { Parameters } from '../pairs/parameters.js'
import { call, literal, literalText, member, tag } from '../template-text.js'
import { keptAs, keyFor } from './field-types.js'
import { tokenFormatOf } from './ids.js'
import { initialValue } from './initial-value.js'
import type { Seed } from './seeds.js'
import type { Stored } from './stored.js'
import { timeStyleOf } from './times.js'

const LOGINS = ['email', 'username']

export interface Definition {
  /** The keys of a collection, less `from` and `errors`. */
  keys: ValueMap
  /** Fields that a client sends and answers show, but in forms that do not fit each other. */
  unfit: string[]
}

/** What is true of a collection's data. */
export function defineCollection(seed: Seed, listing: Listing | undefined, parameters: Parameters): Definition {
  const { stored } = seed
  const { collection, key, account } = stored
  const { address, scope, per } = collection
  const { types, kept, unfit } = settableFields(stored)
  const ownFields = parentFields(stored, parameters)
  const scopes = collection.uses.flatMap((use) => use.scope ?? [])
  const isGiven = (name: string): boolean =>
    usesOf(collection, 'create', 'upsert').some(
      (use) => use.scope?.field === name || (use.role === 'upsert' && name === address),
    )
  const required = kept.filter(
    (name) => stored.isDemanded(name) && !isGiven(name) && !(name in ownFields) && isPlainDemand(stored, name, types),
  )
  const links = ownLinks(seed, parameters)
  const isMade = usesOf(collection, 'create', 'upsert').length > 0
  const defaults = isMade
    ? defaultsOf(seed, kept, [...required, ...Object.keys({ ...ownFields, ...links })], listing)
    : {}
  const always = isMade || usesOf(collection, 'update').length > 0 ? timesOfChange(seed) : {}
  const hidden = [
    key,
    address,
    account?.token,
    account?.password,
    ...scopes.map(({ field }) => field.replace(/\..*/, '')),
  ]
  const logins = account ? LOGINS.filter((name) => kept.includes(name)) : []
  const names = [address, collection.otherAddress].flatMap((name) => (name === undefined || name === key ? [] : name))
  const unique = [...names.map((name) => (scope ? [name, scope.field] : name)), ...logins]
  const keys: Record<string, Value | undefined> = {
    key: key === 'id' ? undefined : key,
    per: per.map((step) => tag(parameters.read(step))).join('/') || undefined,
    fields: stored.inputs.length > 0 ? types : undefined,
    required,
    unique: [...new Set(unique)],
    defaults: mapOf(Object.entries(defaults).filter(([name]) => !(name in always))),
    always,
    computed: { ...ownFields, ...links, ...listing?.aliases },
    hide: [
      ...new Set([
        ...hidden.flatMap((name) => (name === undefined || stored.fields.has(name) ? [] : name)),
        ...Object.keys(listing?.aliases ?? {}),
      ]),
    ],
  }
  const isSaid = (entry: [string, Value | undefined]): entry is [string, Value] =>
    entry[1] !== undefined && (entry[0] === 'fields' || Object.keys(entry[1] ?? {}).length > 0)
  return { keys: mapOf(Object.entries(keys).filter(isSaid)), unfit }
}

function settableFields(stored: Stored): { types: ValueMap; kept: string[]; unfit: string[] } {
  const { collection, account } = stored
  const isForm = collection.uses.some(({ route, sentAt }) => sentAt && route.isForm)
  const [types, kept, unfit]: [ValueMap, string[], string[]] = [{}, [], []]
  for (const [name, shown] of stored.fields) {
    const sent = stored.sentAs(name)
    const type = keptAs(sent, shown, isForm)?.type
    if (type !== undefined) setKey(types, keyFor(name, shown), type)
    if (sent.length > 0) (type === undefined ? unfit : kept).push(name)
  }
  if (account && !kept.includes(account.password)) setKey(types, account.password, 'string')
  return { types, kept, unfit }
}

/** `required` would also refuse null, and a value that is ignored because no answer could show it. */
function isPlainDemand(stored: Stored, name: string, types: ValueMap): boolean {
  if (child(types[name] ?? types[`${name}?`], '$oneOf')) return false
  return !stored.sentIn(stored.creations, name).some((sent) => sent.types.length > 1 || sent.isNullable)
}

/** Where any parent will do, its items say that they belong to the one in the path. */
function parentFields({ collection, fields, key }: Stored, parameters: Parameters): ValueMap {
  const entries = collection.per.flatMap((step): [string, Value][] => {
    const noun = nounOf(wordBefore(collection.steps, step))
    const field = referenceTo(collection.item, { noun, parameter: step.parameter ?? '', parent: undefined })
    const shape = field === key || field === collection.address ? undefined : fields.get(field ?? '')
    const value =
      shape && !shape.choices && (shape.type === 'string' || parameters.isNumeric(step)) && parameters.as(step, shape)
    return field !== undefined && value ? [[field, tag(value)]] : []
  })
  return mapOf(entries)
}

function defaultsOf(seed: Seed, kept: string[], skipped: string[], listing: Listing | undefined): ValueMap {
  const { stored } = seed
  const { key, account, collection } = stored
  const model = seed.items[0] ?? seed.base
  // A field that only one kind requires must not be added to the others.
  const isOneOfSeveral = stored.creations.some(({ alternatives }) => alternatives.length > 0)
  const isLoose = !stored.usualFields.some((name) => stored.isRequired(name))
  const entries = stored.usualFields.flatMap((name): [string, Value][] => {
    const field = stored.fields.get(name)
    // Where there are several kinds of item, a new one is of the first unless it says otherwise.
    const shape = field && (collection.item.having(name).fields.get(name)?.and([field]) ?? field)
    if (!shape || skipped.includes(name)) return []
    const sent = kept.includes(name) ? stored.sentAs(name) : []
    const isOwn = stored.sentIn(stored.creations, name).length === 0
    const place = {
      name,
      sent,
      isOwn,
      isRequired: stored.isRequired(name, !isOwn && isOneOfSeveral),
      seen: child(model, name),
      isLoose,
    }
    const listed = child(listing?.usualFilters, name)
    const usual = slugOf(name, stored) ?? (listed === undefined ? initialValue(shape, place) : literal(listed))
    // One default for all would have the second item refused.
    const isUnique = name === collection.otherAddress || (account && LOGINS.includes(name))
    const isId = name === key || name === collection.address || (isUnique && !!usual)
    const value = isId ? newId(seed, name) : usual
    return value === undefined ? [] : [[name, value]]
  })
  const token =
    account && !stored.fields.has(account.token)
      ? [[account.token, tokenFormatOf(undefined, undefined).template] as const]
      : []
  return mapOf([...entries, ...token])
}

/** Undefined where the collection counts its ids by itself. */
function newId(seed: Seed, name: string): Value | undefined {
  const { stored, items } = seed
  const format = seed.formatOf(name)
  const isWhole = items.every((item) => /^\d+$/.test(String(item[name])))
  const isCounted =
    name === stored.key && format?.spell && isWhole && (items.length > 0 || typeof format.spell(1) === 'number')
  return isCounted ? undefined : (slugOf(name, stored) ?? format?.template)
}

/** The number keeps two items of one title apart. */
function slugOf(name: string, stored: Stored): string | undefined {
  if (wordsOf(name) !== 'slug' || !stored.fields.get(name)?.accepts('a-title-1234')) return undefined
  const title = firstLike(
    [...stored.fields.keys()].filter((one) => stored.sentAs(one).length > 0),
    TITLE,
  )
  if (title === undefined) return undefined
  const slug = tag(call('slug', member('item', [title])))
  const { address, otherAddress } = stored.collection
  return name === address || name === otherAddress ? `${slug}-{{randomInt 1000 9999}}` : slug
}

function timesOfChange({ stored, items }: Seed): ValueMap {
  const entries = [...stored.fields].flatMap(([name, shape]): [string, Value][] => {
    const time = UPDATED.test(wordsOf(name)) ? timeStyleOf(name, shape, child(items[0], name)) : undefined
    return time ? [[name, `{{now${time.format}}}`]] : []
  })
  return mapOf(entries)
}

/** Each URL in which the first example has its own id gets the id of the item, and the parameters of the request. */
function ownLinks({ stored, items: [first], examples }: Seed, parameters: Parameters): ValueMap {
  const { steps, per, address = stored.key } = stored.collection
  const id = `/${child(first, address)}`
  const above = steps.slice(0, -1).filter(({ word }) => !/^v\d/.test(word))
  const entries = entriesOf(examples > 0 && first ? first : {}).flatMap(([name, text]): [string, Value][] => {
    const at = typeof text === 'string' && /^(https?:)?\//.test(text) ? `${text}/`.lastIndexOf(`${id}/`) : -1
    if (at <= 0 || stored.sentAs(name).length > 0) return []
    const segments = String(text).slice(0, at).split('/')
    const stepAt = (index: number): Step | undefined => above[index - segments.length + above.length]
    const isOwnPath = segments.every(
      (segment, index) => !stepAt(index)?.word || stepAt(index)?.word === wordsOf(segment),
    )
    const before = segments.map((segment, index) => {
      const step = isOwnPath ? per.find(({ key }) => key === stepAt(index)?.key) : undefined
      return step ? tag(call('urlEncode', parameters.read(step))) : literalText(segment)
    })
    const own = tag(call('urlEncode', member('item', [address])))
    return [[name, `${[...before, own].join('/')}${literalText(String(text).slice(at + id.length))}`]]
  })
  return mapOf(entries)
}
