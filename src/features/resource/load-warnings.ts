import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { didYouMean } from '../../value/nearest.js'
import { asList, entriesOf, isNumeric, type Path, type ValueMap } from '../../value/value.js'
import { KnownFields, leavesOf } from './fields.js'
import { CONTROLS, dotted, isControl, withoutSuffix } from './query/parameters.js'
import type { ResourceDefinition } from './schema.js'
import type { CollectionSource } from './source.js'
import { namesOf } from './source.js'

/** Warns of keys that load, but do not do what their author is likely to think. */
export function warnOfSurprises(written: ResourceDefinition, source: CollectionSource, tools: ResponseTools): void {
  const warn = (at: Path, message: string): void =>
    tools.report({ at: ['resource', ...at], onKey: true, severity: 'warning', message })
  const { from, per, where = {}, search, parameters = {}, defaults = {} } = written
  if (per !== undefined && !tools.hasTemplate(per))
    warn(['per'], '"per" has no template, so all requests share one collection')

  const items = [...(source.seed?.items.values() ?? [])]
  const fields = new KnownFields(items)
  for (const param of source.parting.flatMap(namesOf)) {
    const field = fieldFor(param, fields, written, tools)
    if (field === undefined) continue
    const cause = `the items have the field "${field}", but each value of :${param} gets a copy of all of "${from}"`
    warn([], `${cause}; to filter them, add where: { ${field}: "${templateFor(param, field, items)}" }`)
  }

  const isUnknown = (name: string): boolean =>
    items.length > 0 && !fields.has(name) && !new KnownFields([defaults]).has(name)
  const noField = (name: string): string => `no item of "${from}" has the field "${name}"`
  for (const { keys } of leavesOf(where)) {
    const remedy = isUnknown(keys.join('.')) && didYouMean(keys.join('.'), fields.beside(keys.join('.')))
    if (remedy) warn(['where', ...keys], noField(keys.join('.')) + remedy)
  }
  for (const [name = ''] of asList(search).map((path) => dotted(path).split('.')))
    if (isUnknown(name)) warn(['search'], noField(name) + didYouMean(name, fields.names))
  for (const [meaning, name] of entriesOf(parameters)) {
    if (isControl(meaning) || meaning === 'before') continue
    if (isControl(name) && source.seed && !fields.has(withoutSuffix(meaning)) && !fields.has(meaning))
      warn(['parameters', meaning], `the API's own name comes second, as in "${name}: ${meaning}"`)
    else if (isUnknown(meaning) && isUnknown(withoutSuffix(meaning)))
      warn(['parameters', meaning], noField(meaning) + didYouMean(meaning, [...CONTROLS, ...fields.names]))
  }
}

/** `:product` is the field `product`, `productId` or `product_id`, and so is the `:id` in `/products/:id`. */
function fieldFor(
  param: string,
  fields: KnownFields,
  written: ResourceDefinition,
  { segments }: ResponseTools,
): string | undefined {
  const before = segments[segments.findIndex((segment) => namesOf(segment).includes(param)) - 1]
  const owner =
    param === (asList(written.key)[0] ?? 'id') && before?.kind === 'literal'
      ? [`${before.text.replace(/s$/, '')}id`]
      : []
  const bare = (name: string): string => name.toLowerCase().replace(/[-_]/g, '')
  return [...owner, param, `${param}id`]
    .map((wanted) => [...fields.names].find((name) => bare(name) === bare(wanted)))
    .find((name) => name !== undefined)
}

function templateFor(param: string, field: string, items: ValueMap[]): string {
  return `{{${items.some((item) => isNumeric(item[field])) ? 'number ' : ''}request.params.${param}}}`
}
