import type { Path, ValueMap } from '../../../value/value.js'
import type { Shape } from '../shape.js'
import type { Route, Step } from './route.js'

export type Role = 'list' | 'create' | 'read' | 'update' | 'upsert' | 'delete' | 'action' | 'login'

/** What an operation does with a collection. */
export interface Use {
  route: Route
  collection: Collection
  role: Role
  /** How it names its item: by a parameter of its path, by a field of its body, or as the caller's own account. */
  by?: Step | 'body' | 'caller'
  scope: Scope | undefined
  /** The item that must exist, for one that has no scope. */
  owner?: Scope | undefined
  /** Where its answer has the item or the list. */
  shownAt: Path | undefined
  /** Where its request has the item's fields. */
  sentAt: Path | undefined
  /** Where its request has a JSON Patch. */
  patchAt?: Path
}

/** Ties the items below a path to the parameter before them, as `/articles/{slug}/comments` does. */
export interface Scope {
  step: Step
  /** The item's field for the parameter's value. It may be dotted where nothing is created below that path. */
  field: string
  isHidden: boolean
  /** The collection whose item the parameter names. */
  parent: Collection | undefined
  /** Whether that item must exist. */
  isChecked: boolean
}

export interface Collection {
  name: string
  /** What one item is called. */
  noun: string
  /** The path of its items, or else of its list. */
  steps: Step[]
  item: Shape
  /** The field that the path of an item goes by. */
  address: string | undefined
  /** A further one, where that path takes an id or a name. */
  otherAddress?: string | undefined
  /** Each value of these parameters has items of its own. */
  per: Step[]
  scope: Scope | undefined
  /** Whether it is one item that is always there, as settings are. */
  isSingle: boolean
  /** Set where the project has it already. */
  existing?: Existing | undefined
  uses: Use[]
}

export interface Existing {
  name: string
  key: string
  items: ValueMap[]
}

export interface Model {
  collections: Collection[]
  uses: Map<Route, Use>
  /** Why each other route stays canned. */
  canned: Map<Route, string>
}

/** Fields that only mockctl needs begin so, and answers leave them out. */
export function hiddenField(name: string): string {
  return `_${name}`
}

export function usesOf({ uses }: Collection, ...roles: Role[]): Use[] {
  return uses.filter(({ role }) => roles.includes(role))
}

/** The item as an operation shows it. */
export function shownBy({ route, role, shownAt }: Use): Shape | undefined {
  return shownAt && route.answer?.at(role === 'list' ? [...shownAt, 0] : shownAt)
}

/** The item as an operation takes it. */
export function sentTo({ route, sentAt }: Use): Shape | undefined {
  return sentAt && route.sent?.at(sentAt)
}
