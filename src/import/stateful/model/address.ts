import { wordsOf } from '../../../value/words.js'
import { ANY_ID, firstLike, nounOf, OWN_ID } from '../names.js'
import type { Shape } from '../shape.js'
import { isNameable } from '../template-text.js'
import type { Collection } from './model.js'

const NAMES = ['slug', 'login', 'username', 'key', 'code', 'name', 'handle', 'email']
const SYNONYMS: Partial<Record<string, string[]>> = {
  index: ['number'],
  username: ['login', 'user_name', 'handle'],
  name: ['slug', 'login'],
}

/** The fields that can identify an item. */
function identifiers(item: Shape): string[] {
  const isUsable = ([name, shape]: [string, Shape]): boolean =>
    isNameable(name) && !['boolean', 'object', 'array'].includes(shape.type ?? '') && !shape.isMarked('writeOnly')
  return [...item.fields].filter(isUsable).map(([name]) => name)
}

export function ownIdOf(item: Shape, noun: string): string | undefined {
  const lastWord = noun.replace(/.*_/, '')
  return firstLike(identifiers(item), 'id', OWN_ID, ...[noun, lastWord].flatMap((own) => [`${own}_id`, `${own}_uuid`]))
}

/** The field that a path parameter stands for, as `number` does in `/issues/{issue_number}`. */
export function addressOf(item: Shape, noun: string, parameter: string, type: string | undefined): string | undefined {
  const fields = identifiers(item)
  const whole = wordsOf(parameter)
  const words = whole.split('_')
  const ownId = ownIdOf(item, noun)
  const byName = firstLike(fields, ...NAMES)
  if (words.includes('or') && words.includes('id')) return ownId ?? byName
  const exact = firstLike(fields, whole, `${noun}_${whole}`)
  if (exact !== undefined) return exact
  if (whole === `${noun}_id` && ownId !== undefined) return ownId
  // `/repos/{repo}` takes text, so it does not go by a number.
  const isText = type === 'string' && item.fields.get(ownId ?? '')?.type !== 'string'
  const own = (isText ? byName : ownId) ?? ownId ?? byName
  if (own !== undefined && `_${noun}_`.includes(`_${nounOf(whole)}_`)) return own
  const endings = words.map((_, at) => words.slice(at).join('_'))
  const longer = NAMES.includes(whole) ? [new RegExp(`_${whole}$`)] : []
  const named = firstLike(fields, ...endings, ...(SYNONYMS[words.at(-1) ?? ''] ?? []), ...longer)
  return named ?? ownId ?? firstLike(fields, /^(key|token|code|number|reference)$/) ?? byName
}

/** The field in which an item names its parent, as `order_id` does below `/orders/{id}`. */
export function referenceTo(
  item: Shape,
  { noun, parameter, parent }: { noun: string; parameter: string; parent: Collection | undefined },
): string | undefined {
  const words = wordsOf(parameter)
  const address = wordsOf(parent?.address ?? (ANY_ID.test(words) ? words.replace(/.*_/, '') : 'id'))
  const isOwnName = OWN_ID.test(words) || NAMES.includes(words) || words === 'number'
  return firstLike(identifiers(item), ...(isOwnName ? [] : [words]), `${noun}_${address}`, noun)
}

/** The same within an embedded item or a list, as in `project.id` or `projects.id`. */
export function embeddedReferenceTo(item: Shape, parent: Collection | undefined): string | undefined {
  const name = [...item.fields.keys()].find(
    (one) => isNameable(one) && nounOf(one).replace(/_id$/, '') === parent?.noun,
  )
  const field = name === undefined ? undefined : item.fields.get(name)
  const held = field?.single
  if (!held || parent?.address === undefined) return undefined
  return held.isScalar ? name : held.fields.has(parent.address) ? `${name}.${parent.address}` : undefined
}

/** The field for the name in `{idOrSlug}`, or in a parameter that is described as "the ID or slug". */
export function otherAddressOf(item: Shape, address: string, about: string): string | undefined {
  const [, after, before] =
    /(?:^|_)id_or_(?:the_|its_)?([a-z_]+)|([a-z]+)_or_(?:the_|its_)?id(?:_|$)/.exec(wordsOf(about)) ?? []
  const words = (after ?? before ?? '').split('_')
  const name = firstLike(identifiers(item), ...words.map((_, at) => words.slice(0, words.length - at).join('_')))
  return name !== address && item.fields.get(name ?? '')?.type === 'string' ? name : undefined
}
