import type { ResponseTools } from '../../../engine/respond/response-tools.js'
import { compiledSetting, namesIn } from '../../../engine/respond/setting-tools.js'
import { seedContext } from '../../../engine/snapshot/seed-list.js'
import type { Evaluate, Render } from '../../../language/template/expression.js'
import { mergeMaps } from '../../../value/merge.js'
import { didYouMean } from '../../../value/nearest.js'
import { wideRandom } from '../../../value/random.js'
import { asList, child, entriesOf, isMap, type Path, type Value, type ValueMap } from '../../../value/value.js'
import { withField } from '../fields.js'
import { idOf, readSeed, type Seed } from '../seed.js'
import { compileFieldType, type FieldType } from './field-types.js'
import type { CollectionDefinition } from './schema.js'

export const COLLECTIONS = 'collections'

export type Objection = keyof NonNullable<CollectionDefinition['errors']>
export type Fields = ReadonlyMap<string, Evaluate>

export interface Relation {
  /** The name of the other collection. */
  to: string
  field: string
  /** Whether that field is one of the other items, and holds this item's id. */
  isBackward: boolean
  isList: boolean
  cascades: boolean
  isEmbedded: boolean
}

/** What is true of a collection's data, whatever serves it. */
export interface Description {
  name: string
  /** What its key in the store begins with. */
  from: string
  key: string
  seed(): Seed
  per: Render | undefined
  fields: FieldType | undefined
  required: readonly string[]
  unique: readonly string[][]
  allowed: readonly [field: string, values: Value[]][]
  readonly: readonly string[]
  hidden: readonly string[]
  defaults: Fields
  always: Fields
  computed: Fields
  relations: ReadonlyMap<string, Relation>
  errors: Partial<Record<Objection, { status?: number; type?: string; json?: Evaluate }>>
  /** Set where the config file says nothing of it, so that its items are shown as they are stored. */
  isPlain?: true
}

const NOTHING = new Map<never, never>()

export function plainDescription(name: string, seed: Seed): Description {
  const lists = { required: [], unique: [], allowed: [], readonly: [], hidden: [] }
  const maps = { defaults: NOTHING, always: NOTHING, computed: NOTHING, relations: NOTHING }
  return {
    ...lists,
    ...maps,
    name,
    from: name,
    key: seed.key,
    seed: () => seed,
    per: undefined,
    fields: undefined,
    errors: {},
    isPlain: true,
  }
}

export const descriptionsOf = compiledSetting(
  COLLECTIONS,
  (written: Record<string, CollectionDefinition | null>, tools): ReadonlyMap<string, Description> => {
    const all = new Map<string, Description>()
    for (const [name, one] of entriesOf(written)) {
      const description = describe(name, one ?? {}, tools)
      const twin = [...all.values()].find(({ from }) => from === description.from)
      if (twin) tools.report({ at: [COLLECTIONS, name], message: `"${twin.name}" describes "${twin.from}" already` })
      all.set(name, description)
    }
    return all
  },
)

/** Throws unless the config file describes a collection of this name. */
export function checkDescribed(name: string, tools: ResponseTools): void {
  const known = namesIn(tools.project.setting(COLLECTIONS))
  if (known.includes(name)) return
  const remedy = didYouMean(name, known) || `; describe it under "${COLLECTIONS}" in mockctl.yaml`
  throw new Error(`there is no collection "${name}"${remedy}`)
}

export function compileFields(written: ValueMap | undefined, at: Path, tools: ResponseTools): Fields {
  return new Map(entriesOf(written ?? {}).map(([name, value]) => [name, tools.value(value, [...at, name])]))
}

function describe(name: string, written: CollectionDefinition, tools: ResponseTools): Description {
  const at = [COLLECTIONS, name]
  const { from = name, key = 'id', per, errors = {} } = written
  if (!/^[A-Za-z_][\w-]*$/.test(name))
    tools.report({ at, onKey: true, message: `"${name}" cannot name a collection; use letters, digits, _ and -` })
  const fields = (part: 'defaults' | 'always' | 'computed'): Fields =>
    tools.withNames(['item'], () => compileFields(written[part], [...at, part], tools))
  const defaults = fields('defaults')
  const { fixtures } = tools.project.parts
  const namesake = child(fixtures, name)
  const seed = (): Seed => {
    const list = written.from === undefined ? (Array.isArray(namesake) ? namesake : []) : tools.project.fixture(from)
    const isKeyless = Array.isArray(list) && list.every((item) => isMap(item) && idOf(item, key) === undefined)
    return readSeed(isKeyless ? withKeys(list.filter(isMap), key, defaults.get(key), fixtures) : list, from, key)
  }
  const sound = tools.attempt(written.from === undefined ? at : [...at, 'from'], seed)
  const refusals = Object.entries(errors).map(([objection, { json, ...head } = {}]) => {
    const compile = () => json !== undefined && tools.value(json, [...at, 'errors', objection, 'json'])
    return [objection, { ...head, json: tools.withNames(['field', 'message', 'errors'], compile) || undefined }]
  })
  return {
    name,
    from,
    key,
    // A runtime fixture can break the seed. A call then fails with the cause.
    seed: sound ? () => sound : seed,
    per: per === undefined ? undefined : tools.text(per, [...at, 'per']),
    fields: written.fields && compileFieldType(written.fields, [...at, 'fields'], tools),
    required: asList(written.required),
    unique: asList(written.unique).map(asList),
    allowed: entriesOf(written.allowed ?? {}),
    readonly: asList(written.readonly),
    hidden: asList(written.hide),
    defaults,
    always: fields('always'),
    computed: fields('computed'),
    relations: compileRelations(written, [...at, 'relations'], tools),
    errors: Object.fromEntries(refusals),
  }
}

/** A table from a spreadsheet often has no ids. Its rows get the key's default, or else their number. */
function withKeys(items: ValueMap[], key: string, evaluate: Evaluate | undefined, fixtures: ValueMap): ValueMap[] {
  return items.map((item, index) => {
    const context = Object.assign(seedContext(fixtures, wideRandom(`${key} ${index}`)), { extra: { item } })
    const id = evaluate?.(context) ?? index + 1
    return mergeMaps(withField({}, key.split('.'), id), item, 'replace')
  })
}

function compileRelations({ relations = {} }: CollectionDefinition, above: Path, tools: ResponseTools) {
  return new Map(
    entriesOf(relations).map(([name, { one, many, by, cascade = false, embed = true }]): [string, Relation] => {
      const [at, to] = [[...above, name], one ?? many ?? '']
      if ((one === undefined) === (many === undefined))
        tools.report({ at, onKey: true, message: 'a relation names its collection with either "one" or "many"' })
      else tools.attempt([...at, one === undefined ? 'many' : 'one'], () => checkDescribed(to, tools))
      const isList = many !== undefined
      const isBackward = isList && by !== undefined
      return [name, { to, field: by ?? name, isBackward, isList, cascades: cascade, isEmbedded: embed }]
    }),
  )
}
