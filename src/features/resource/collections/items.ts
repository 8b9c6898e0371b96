import type { RequestContext } from '../../../engine/respond/responder.js'
import { keyText } from '../../../value/key-index.js'
import { asList, child, isMap, type Value, type ValueMap, valueAt } from '../../../value/value.js'
import { Collection } from '../collection.js'
import { type FieldPath, valuesAt } from '../fields.js'
import { idOf, isId } from '../seed.js'
import { type Description, descriptionsOf, type Relation } from './description.js'
import { viewOf } from './item-view.js'

/** A collection as one request sees it: the stored items, and what their description makes of them. */
export class Items {
  readonly stored: Collection
  readonly #others = new Map<string, Items>()

  constructor(
    readonly description: Description,
    /** The parts of its key in the store. Redis and saved sandboxes hold these keys, so they must stay as they are. */
    name: unknown[],
    readonly context: RequestContext,
  ) {
    this.stored = new Collection(JSON.stringify(name), description.seed(), context.data)
  }

  static named(name: string, context: RequestContext): Items {
    const description = descriptionOf(name, context)
    const { from, per } = description
    return new Items(description, per ? [from, per(context)] : [from], context)
  }

  idOf(item: ValueMap): string {
    return keyText(idOf(item, this.description.key))
  }

  /** A seed or a client may give a whole item in the place of its id. */
  idIn(held: Value): Value | undefined {
    return isMap(held) ? idOf(held, this.description.key) : held
  }

  /** By its id, or by another field that tells apart the items that are `among` those meant. */
  find(
    value: Value | undefined,
    field = this.description.key,
    among = (_item: ValueMap) => true,
  ): ValueMap | undefined {
    if (!isId(value)) return undefined
    const found = field === this.description.key ? [this.stored.get(keyText(value))] : this.stored.having(field, value)
    return found.find((item) => item && among(item))
  }

  other({ to }: Relation): Items {
    const other = this.#others.get(to) ?? Items.named(to, this.context)
    this.#others.set(to, other)
    return other
  }

  related(item: ValueMap, relation: Relation): ValueMap[] {
    const other = this.other(relation)
    if (relation.isBackward) return other.stored.having(relation.field, this.idOf(item))
    return asList(valueAt(item, relation.field.split('.')))
      .map((held) => other.find(other.idIn(held)))
      .filter(isMap)
  }

  /** The item as templates and answers have it. `asked` are relations to embed that otherwise are not. */
  show(item: ValueMap, asked: readonly string[] = []): ValueMap {
    return this.description.isPlain ? item : viewOf(item, this, { above: [], depth: 0, asked })
  }

  /** Whether a field is worked out, and not stored. The name of a relation alone stands for the id that it holds. */
  isDerived([first = '', ...rest]: FieldPath): boolean {
    const relation = this.description.relations.get(first)
    if (!relation) return this.description.computed.has(first)
    return rest.length > 0 || relation.isBackward || relation.field !== first
  }

  /** Reads a field for a filter or an order, through lists, relations and computed fields. */
  reader(path: FieldPath): (item: ValueMap) => Value | undefined {
    if (this.isDerived(path)) return (item) => valuesAt(this.show(item), path)
    const [only = ''] = path
    return path.length === 1 ? (item) => child(item, only) : (item) => valuesAt(item, path)
  }
}

export function descriptionOf(name: string, { view }: RequestContext): Description {
  const description = descriptionsOf(view.parts)?.get(name)
  if (!description) throw new Error(`there is no collection "${name}"`)
  return description
}
