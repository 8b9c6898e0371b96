import { firstLike, PASSWORD } from '../names.js'
import { isSameModel, resembles, type Shape } from '../shape.js'
import { guessItemPath, isItem, itemPathIn } from './envelopes.js'
import { type Collection, type Use, usesOf } from './model.js'
import type { Route } from './route.js'
import { endsInVerb, itemAt, type Site } from './sites.js'
import { useOf } from './uses.js'

// Paths with neither a list nor an id: signing up, logging in, the caller's own account, and settings.

const PEOPLE = /(^|_)(user|account|member|customer|person|author)$/

function takesPassword({ sent, method }: Route): boolean {
  const bodies = [sent, ...(sent && sent.fields.size < 3 ? sent.fields.values() : [])]
  return method === 'POST' && bodies.some((body) => body && firstLike(body.fields.keys(), PASSWORD) !== undefined)
}

function isEverywhere({ per, scope, isSingle }: Collection): boolean {
  return per.length === 0 && !scope && !isSingle
}

/** Whether its items are those who log in. */
export function isAccounts(collection: Collection): boolean {
  return PEOPLE.test(collection.noun) && usesOf(collection, 'create').some(({ route }) => takesPassword(route))
}

/** A POST with a password that is no login makes an account, though nothing may list accounts. */
export function signUpAt(
  site: Site,
  all: Collection[],
): { site: Site; item: Shape; known: Collection | undefined } | undefined {
  const route = site.above.length === 0 ? site.onList.find(takesPassword) : undefined
  const isVerb = endsInVerb(site, 'create')
  const own = route && { ...site, noun: isVerb ? 'user' : site.noun, onList: [route] }
  const item = own && PEOPLE.test(own.noun) ? itemAt(own) : undefined
  if (!own || !item) return undefined
  const people = all.filter((one) => isEverywhere(one) && PEOPLE.test(one.noun))
  const isPerson = firstLike(item.fields.keys(), /^(email|user_?name|login|name|phone)$/) !== undefined
  // The answer may be no more than a token.
  const known = people.find((one) => resembles(one.item, item)) ?? (isVerb && !isPerson ? people[0] : undefined)
  return known || isPerson ? { site: own, item, known } : undefined
}

export function accountUses(site: Site, all: Collection[]): Use[] {
  const everywhere = site.above.length === 0 ? all.filter(isEverywhere) : []
  const accounts = everywhere.find(isAccounts)
  const login = site.onList.find(takesPassword)
  if (accounts && login && endsInVerb(site, 'login')) return [useOf(login, accounts, 'login', { scope: undefined })]
  const answer = site.onList.find(({ method }) => method === 'GET')?.answer
  const shows = ({ item }: Collection): boolean => {
    const path = answer && itemPathIn(answer, item)
    const shown = path && answer.at(path)
    return !!shown && (item === accounts?.item || isSameModel(shown, item))
  }
  const own = endsInVerb(site, 'me') ? everywhere.find(shows) : undefined
  const routes = site.onList.filter(({ method }) => method !== 'DELETE')
  const place = { by: 'caller', scope: undefined } as const
  return own ? routes.map((route) => useOf(route, own, route.method === 'GET' ? 'read' : 'update', place)) : []
}

/** What is read and changed at one path is a collection of one item. */
export function singleUses({ noun, steps, above, onList }: Site): Use[] {
  const read = onList.find(({ method }) => method === 'GET')
  const item = read?.answer?.at(guessItemPath(read.answer, noun))
  if (!read || !isItem(item)) return []
  const place = { scope: undefined }
  const collection: Collection = {
    name: '',
    noun,
    steps,
    item,
    address: undefined,
    per: above,
    ...place,
    isSingle: true,
    uses: [],
  }
  const changes = onList.filter(({ method }) => ['PUT', 'PATCH', 'POST'].includes(method))
  const updates = changes.map((route) => useOf(route, collection, 'update', place))
  const known = updates.filter(({ sentAt }) => sentAt && !sentAt.includes(0))
  return known.length > 0 ? [useOf(read, collection, 'read', place), ...known] : []
}
