import { groupBy } from '../../value/group-by.js'
import type { ValueMap } from '../../value/value.js'
import type { Collection, Model, Use } from './model/model.js'

export interface InferredCollection {
  collection: Collection
  /** Its keys, less `from`. */
  definition: ValueMap
  items: ValueMap[]
  /** Fields that a client sends and that are not kept, because answers show them in another form. */
  unfit: string[]
}

/** What inference has taken for collections, and what it has left. */
export interface StatefulReport {
  collections: {
    name: string
    /** That of its items, or else of its list. */
    path: string
    /** The field that this path goes by. */
    id: string | null
    /** The operations, by what they do. */
    operations: Record<string, string[]>
    /** Fields that a client sends and that are not kept. */
    unfit: string[]
  }[]
  canned: { operation: string; reason: string }[]
}

export function reportOn(model: Model, collections: InferredCollection[]): StatefulReport {
  const labelsOf = (uses: Use[]): string[] => uses.map(({ route }) => route.label)
  return {
    collections: collections.map(({ collection: { name, steps, address, uses }, unfit }) => ({
      name,
      path:
        (uses.find(({ route }) => route.key === steps.at(-1)?.key) ?? uses[0])?.route.label.replace(/^\S+ /, '') ?? '',
      id: address ?? null,
      operations: Object.fromEntries(
        [...groupBy(uses, ({ role }) => role)].map(([role, own]) => [role, labelsOf(own)]),
      ),
      unfit,
    })),
    canned: [...model.canned].map(([{ label }, reason]) => ({ operation: label, reason })),
  }
}

/** For the top of a collection's file. */
export function headingOf({ collection, unfit }: InferredCollection): string {
  const lines = collection.uses.map(({ role, route }) => `  ${role.padEnd(6)} ${route.label}`)
  const lost = unfit.length > 0 ? [`Not kept, since answers show them in another form: ${unfit.join(', ')}`] : []
  return ['Inferred for these operations:', ...lines, ...lost].join('\n')
}
