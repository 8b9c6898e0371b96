import { wordsOf } from '../../../value/words.js'
import { ownIdOf } from '../model/address.js'
import { guessItemPath } from '../model/envelopes.js'
import { isAccounts } from '../model/lone-paths.js'
import { type Collection, hiddenField, sentTo, shownBy, type Use, usesOf } from '../model/model.js'
import { ANY_ID, firstLike, PASSWORD, TOKEN } from '../names.js'
import type { Shape } from '../shape.js'
import { isNameable } from '../template-text.js'

/** What a collection keeps of each item. */
export class Stored {
  /** All that some answer shows, each with what it has to fit in all of them. */
  readonly fields = new Map<string, Shape>()
  /** What identifies an item in the store. Where the path goes by a field that clients can change, it is another one. */
  readonly key: string
  /** The bodies that make or change an item. */
  readonly inputs: Shape[]
  /** Those that make one. */
  readonly creations: Shape[]
  /** Set for the items that log in. */
  readonly account: { password: string; token: string } | undefined
  readonly #views: Shape[]
  readonly #sent = new Map<string, Shape[]>()

  constructor(readonly collection: Collection) {
    const { item, address, noun } = collection
    const shown = usesOf(collection, 'read', 'list', 'create', 'update', 'upsert').flatMap((use) => shownBy(use) ?? [])
    this.#views = [...new Set([item, ...shown])]
    for (const view of this.#views)
      for (const [name, shape] of view.fields)
        if (isNameable(name) && !shape.isMarked('writeOnly'))
          this.fields.set(name, this.fields.get(name)?.and([shape]) ?? shape)
    // Only the answer to a POST may have the id.
    const made = usesOf(collection, 'create').map(({ route: { answer } }) => answer?.at(guessItemPath(answer, noun)))
    const id = made.map((answer) => answer?.fields.get(address ?? '')).find(Boolean)
    if (address !== undefined && id && !this.fields.has(address)) this.fields.set(address, id)
    const bodiesOf = (...roles: Parameters<typeof usesOf>[1][]): Shape[] =>
      usesOf(collection, ...roles).flatMap((use) => sentTo(use) ?? [])
    this.creations = bodiesOf('create', 'upsert')
    this.inputs = [
      ...new Set([
        ...this.creations,
        ...bodiesOf('update'),
        ...bodiesOf('action').filter(({ isFreeForm }) => !isFreeForm),
      ]),
    ]

    const ownId = ownIdOf(item, noun)
    const isChosen = usesOf(collection, 'upsert').length > 0
    const isFixed = (name: string): boolean => this.sentAs(name).length === 0
    const isStable = address !== undefined && (isFixed(address) || ANY_ID.test(wordsOf(address)))
    // Below each parent, a client may choose the same id again.
    const mayRepeat = !!collection.scope && (isChosen || !isFixed(address ?? ''))
    const spare = ownId !== undefined && ownId !== address && isFixed(ownId) ? ownId : hiddenField('key')
    const key = collection.isSingle ? hiddenField('key') : isStable && !mayRepeat ? address : spare
    this.key = collection.existing?.key ?? key
    this.account = isAccounts(collection) ? this.#credentials() : undefined
  }

  /** How the bodies describe a field, if a client can set it. */
  sentAs(name: string): Shape[] {
    const sent = this.#sent.get(name) ?? this.sentIn(this.inputs, name)
    this.#sent.set(name, sent)
    return sent
  }

  sentIn(bodies: Shape[], name: string): Shape[] {
    const described = bodies.flatMap((body) => {
      if (body.isFreeForm) return this.fields.get(name) ?? []
      const spelled = body.nameLike(name)
      return (spelled !== name && this.fields.has(spelled ?? '') ? undefined : body.fields.get(spelled ?? '')) ?? []
    })
    return described.filter((shape) => !shape.isMarked('readOnly'))
  }

  /** Whether an answer must have the field, or with `always` must have it whichever kind of item it is. */
  isRequired(name: string, always = false): boolean {
    return this.#views.some((view) => view.requires(name, always))
  }

  /** Whether no item can be made without the client's value for it. */
  isDemanded(name: string): boolean {
    const makers = usesOf(this.collection, 'create', 'upsert')
    const demands = (use: Use): boolean => {
      const [{ route, sentAt = [] }, body] = [use, sentTo(use)]
      // An envelope that is the whole body is meant, even where the schema does not require it.
      const isNeeded = (step: string | number, at: number): boolean => {
        const around = route.sent?.at(sentAt.slice(0, at))
        return typeof step === 'number' || around?.fields.size === 1 || !!around?.requires(step, true)
      }
      return !!body?.requires(body.nameLike(name) ?? '', true) && sentAt.every(isNeeded)
    }
    return makers.length > 0 && makers.every(demands)
  }

  /** The fields of the first kind of item, where there are several kinds, and all that further answers add. */
  get usualFields(): string[] {
    const names = [this.collection.address ?? '', ...this.#views.flatMap(({ usualFields }) => usualFields)]
    return [...new Set(names)].filter((name) => this.fields.has(name))
  }

  #credentials(): Stored['account'] {
    const password = firstLike(
      this.creations.flatMap(({ fields }) => [...fields.keys()]),
      'password',
      PASSWORD,
    )
    const token = firstLike(this.fields.keys(), TOKEN) ?? hiddenField('token')
    return password === undefined || !isNameable(password) ? undefined : { password, token }
  }
}
