import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import { asList, entriesOf, isMap, type Value, type ValueMap } from '../../../value/value.js'
import { type KnownFields, leavesOf, pathOf } from '../fields.js'
import type { ResourceDefinition } from '../schema.js'

export const CONTROLS = ['q', 'sort', 'order', 'page', 'limit', 'per_page', 'offset', 'end', 'after'] as const
/** `before` is a control only where `parameters` names it, since many APIs have a filter of that name. */
export type Control = (typeof CONTROLS)[number] | 'before'

/** What a pair says about the names in a query. All names are dotted. */
export interface Vocabulary {
  /** From the API's name to mockctl's. */
  meanings: ReadonlyMap<string, string>
  ignored: readonly string[]
}

export interface Parameter {
  /** As the client sent it, dotted. */
  name: string
  /** A control, or a field with any suffix. */
  meaning: string
  /** Never none, and none is empty. */
  values: Value[]
}

export interface ListParameters {
  controls: Partial<Record<Control, Parameter>>
  filters: Parameter[]
}

export function vocabularyOf({ parameters = {}, ignore }: ResourceDefinition): Vocabulary {
  return {
    meanings: new Map(entriesOf(parameters).map(([meaning, name]) => [dotted(name), meaning])),
    ignored: asList(ignore).map(dotted),
  }
}

export function dotted(name: string): string {
  return pathOf(name.replace(/\[\]$/, '')).join('.')
}

export function withoutSuffix(name: string): string {
  return name.replace(/(?<=.)_(gte?|lte?|ne|like|in|all)$/, '')
}

/** What an error calls a control: the API's own name, or mockctl's. */
export function labelOf({ name, meaning }: Parameter): string {
  return name === `_${meaning}` ? meaning : name
}

export function isControl(name: string): name is Control {
  return (CONTROLS as readonly string[]).includes(name)
}

/** Parts a query into what controls the list and what filters it. */
export function readParameters(
  query: ValueMap,
  { meanings, ignored }: Vocabulary,
  fields: KnownFields,
): ListParameters {
  const found: ListParameters = { controls: {}, filters: [] }
  for (const { keys, value } of leavesOf(query)) {
    const name = keys.join('.')
    const values = asList(value).filter((one) => one !== '' && !ignored.includes(`${name}=${one}`))
    if (values.length === 0 || ignored.some((one) => name === one || name.startsWith(`${one}.`))) continue
    const renamed = meanings.get(name)
    const bare = name === '_start' ? 'offset' : name.replace(/^_/, '')
    if (renamed !== undefined) {
      if (isControl(renamed) || (renamed === 'before' && !fields.has(renamed)))
        found.controls[renamed] = { name, meaning: renamed, values }
      else found.filters.push({ name, meaning: renamed, values })
    } else if (fields.has(name)) {
      found.filters.push({ name, meaning: name, values })
    } else if (isControl(bare) && name !== 'end') {
      // `end` needs its underscore, because so many APIs have a filter of that name.
      if (bare !== name || !found.controls[bare]) found.controls[bare] = { name, meaning: bare, values }
    } else if ((bare === name && !ignored.includes('*')) || fields.has(withoutSuffix(name))) {
      // Any other name with an underscore before it, such as jQuery's `_`, is not meant for the list.
      refuseNestedControl(keys, fields)
      found.filters.push({ name, meaning: name, values })
    }
  }
  for (const { name, values } of Object.values(found.controls))
    if (values.some(isMap)) throw new HttpError(400, `${name} should be text, not ${quoted(values)}`)
  return found
}

function refuseNestedControl([first = '', ...rest]: string[], fields: KnownFields): void {
  if (rest.length === 0 || !isControl(first) || first === 'end' || fields.has(first)) return
  const spelled = first + rest.map((key) => `[${key}]`).join('')
  throw new HttpError(400, `${quoted(spelled)} is no parameter of this list; the resource's "parameters" can name it`)
}
