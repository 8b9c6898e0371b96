import { mapOf, setKey, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { ownIdOf } from '../model/address.js'
import { sentTo, type Use } from '../model/model.js'
import { bodyNameOf } from '../model/route.js'
import { AUTHOR, firstLike, nounOf, PASSWORD, TOKEN } from '../names.js'
import { hasTypeOf } from '../shape.js'
import { call, except, member, quote, tag } from '../template-text.js'
import { leftOutOf } from './item-answer.js'
import { outcomeOf } from './outcome.js'
import { listOf, type PairScope } from './pair-scope.js'

/** What an operation changes. Afterwards, templates know the item under `scope.saved`. */
export function writesOf(use: Use, scope: PairScope): ValueMap[] {
  const { role, collection } = use
  const { name } = collection
  const keyOf = (item: string): string => tag(member(item, [scope.stored.key]))
  if (role === 'delete') return [{ remove: name, id: keyOf(scope.found()) }, ...orphans(use, scope)]
  const input = inputOf(use)
  if (role === 'create') {
    const saved = scope.saved()
    const add = { add: name, item: input ?? {}, ...fieldsOf('set', givenFields(use, scope)), as: saved }
    return [add, ...(isBatch(use) ? [] : links(use, scope, keyOf(saved)))]
  }
  const found = scope.found()
  const change = { update: name, id: keyOf(found) }
  if (role === 'upsert') {
    const saved = scope.saved()
    return [
      { ...change, set: input ?? {}, condition: found, as: saved },
      {
        add: name,
        item: input ?? {},
        ...fieldsOf('set', givenFields(use, scope)),
        condition: `${found}.nil?`,
        as: saved,
      },
    ]
  }
  if (role !== 'update' && role !== 'action') return []
  const outcome = role === 'action' ? outcomeOf(use.route, scope.seed) : {}
  const patch = use.patchAt && {
    ...change,
    each: tag(member('request.json', use.patchAt)),
    condition: '[:add, :replace].include?(entry.op) && entry.path =~ /^\\/[^\\/]+$/',
    set: { '{{slice entry.path 1}}': '{{entry.value}}' },
  }
  const sets = [input, Object.keys(outcome).length > 0 ? outcome : undefined].flatMap((set) =>
    set ? [{ ...change, set }] : [],
  )
  return [...sets, ...(patch ? [patch] : []), ...links(use, scope, change.id)]
}

export function isBatch({ role, sentAt }: Use): boolean {
  return role === 'create' && sentAt?.at(-1) === 0
}

export function sentArgument(use: Use): string | undefined {
  const { route, sentAt } = use
  return sentAt && member(bodyNameOf(route), isBatch(use) ? sentAt.slice(0, -1) : sentAt)
}

function inputOf(use: Use): string | undefined {
  const argument = sentArgument(use)
  return argument && tag(argument)
}

function fieldsOf(key: string, fields: ValueMap): ValueMap {
  return Object.keys(fields).length > 0 ? { [key]: fields } : {}
}

/** What a new item takes from the path and from the caller. */
function givenFields(use: Use, scope: PairScope): ValueMap {
  const { stored, parameters } = scope
  const { collection, by, role } = use
  const given: ValueMap = {}
  const parent = use.scope && scope.scopeValue(stored.fields.get(use.scope.field))
  if (use.scope && parent) setKey(given, use.scope.field, tag(parent))
  const chosen =
    role === 'upsert' && typeof by === 'object' && parameters.as(by, stored.fields.get(collection.address ?? ''))
  if (chosen) setKey(given, collection.address ?? '', tag(chosen))
  const accounts = scope.accounts?.seed
  for (const [name, field] of accounts && accounts.stored !== stored ? stored.fields : []) {
    const owner = wordsOf(name).replace(/_id$/, '')
    if (!accounts || !AUTHOR.test(owner) || name in given || stored.sentAs(name).length > 0) continue
    const theirs = accounts.stored.fields
    const id =
      ownIdOf(accounts.stored.collection.item, accounts.stored.collection.noun) ?? firstLike(theirs.keys(), 'username')
    const copied = [...field.fields].filter(([one, shape]) => {
      const own = theirs.get(one)
      const isSecret = [PASSWORD, TOKEN].some((names) => names.test(wordsOf(one)))
      return own?.isScalar && !isSecret && hasTypeOf(own, shape) && (!own.accepts(null) || shape.accepts(null))
    })
    const own = theirs.get(id ?? '')
    if (copied.length > 0) setKey(given, name, mapOf(copied.map(([one]) => [one, tag(member(scope.caller(), [one]))])))
    else if (id !== undefined && own && field.isScalar && hasTypeOf(own, field))
      setKey(given, name, tag(member(scope.caller(), [id])))
  }
  return given
}

/** Where a client sends an id and answers show the whole item, as with `category_id` and `category`. */
function links(use: Use, scope: PairScope, id: string): ValueMap[] {
  const [sent, argument] = [sentTo(use), sentArgument(use)]
  return scope.references.flatMap(({ field, target, by, held, isList, isEmbedded }) => {
    const name = firstLike(sent?.fields.keys() ?? [], wordsOf(field), `${wordsOf(field)}_id`)
    const seed = scope.seedOf(target.collection)
    const isSentAsId = name !== undefined && sent?.fields.get(name)?.isScalar && !held.types.includes('string')
    if (!isEmbedded || isList || !isSentAsId || !argument || !seed) return []
    const left = leftOutOf(held, seed)
    const shown = [...held.fields.keys()].filter((one) => target.fields.has(one) && !left.includes(one))
    if ([...held.fields.keys()].some((one) => held.requires(one) && !shown.includes(one))) return []
    const isNamed = sent?.fields.get(name)?.type === 'string' && target.fields.get(by)?.type !== 'string'
    const key = (isNamed ? firstLike(target.fields.keys(), 'login', 'username', 'slug', 'name') : undefined) ?? by
    const item = scope.define(
      nounOf(field),
      call('find', listOf(target.collection), quote(key), member(argument, [name])),
    )
    const copy =
      left.length <= shown.length ? tag(except(item, left)) : mapOf(shown.map((one) => [one, tag(member(item, [one]))]))
    return [{ update: use.collection.name, id, condition: item, set: { [field]: copy } }]
  })
}

/** The items below a deleted one go with it. */
function orphans({ collection }: Use, scope: PairScope): ValueMap[] {
  const id = tag(member(scope.found(), [collection.address ?? '']))
  return scope.childrenOf(collection).map(({ name, field }) => ({ remove: name, where: { [field]: id } }))
}
