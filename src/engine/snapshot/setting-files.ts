import type { Problem } from '../../api/index.js'
import { validate } from '../../language/pair/validate.js'
import { type Finding, ProblemsError } from '../../source/problem.js'
import { dataOf, locateInData, type SourceFile } from '../../source/source-file.js'
import { groupBy } from '../../value/group-by.js'
import { child, entriesOf, isMap, mapOf, mapValues, type ValueMap, valueAt } from '../../value/value.js'
import { INSTALLED } from '../feature.js'
import type { FileSet } from './file-set.js'
import { contentsById } from './id-claims.js'

// Entries of a config key that have files of their own: fixtures/collections/users.yaml has the id `collections/users`.

/** Finds places in the settings in the file that they came from. */
export type LocateSetting = (findings: Finding[]) => Problem[]

export interface LoadedSettings {
  values: ValueMap
  problems: Problem[]
  locate: LocateSetting
}

/** Throws ProblemsError unless the file is a valid entry of its key. */
export function checkedSettingFile(source: SourceFile, id: string): SourceFile {
  const [key, name] = partsOf(id)
  const schema = INSTALLED.map(({ settings }) => settings?.[key]).find(Boolean)
  const findings = schema ? validate(schema, mapOf([[name, dataOf(source)]])) : []
  if (findings.length === 0) return source
  const inFile = findings.map((finding) => ({ ...finding, at: finding.at.slice(1) }))
  throw new ProblemsError(locateInData(source, inFile))
}

/** Key by key, the config file lies over an entry's own file, and that over one which mockctl has derived. */
export function loadSettings(
  set: FileSet<SourceFile>,
  config: ValueMap,
  locateInConfig: LocateSetting | undefined,
): LoadedSettings {
  const files = [...set.files.values()]
  const derived = files.flatMap(({ id, content }) => (content?.isDerived ? [[id, content] as const] : []))
  const { contents, problems } = contentsById(
    set,
    files.filter(({ content }) => !content?.isDerived),
  )
  const layers = groupBy([...derived, ...contents], ([id]) => id)
  const values = { ...config }
  for (const [key, entries] of groupBy(layers, ([id]) => partsOf(id)[0])) {
    const merged = entries.map(([id, sources]): [string, ValueMap] => {
      const all = [...sources.map(([, source]) => dataOf(source)), valueAt(config, partsOf(id))]
      return [partsOf(id)[1], all.filter(isMap).reduce(laidOver, {})]
    })
    values[key] = mapOf([...[config[key]].filter(isMap).flatMap((own) => entriesOf(own)), ...merged])
  }

  function fileOf({ at }: Finding): SourceFile | undefined {
    const sources = layers.get(at.slice(0, 2).join('/'))?.map(([, source]) => source) ?? []
    for (const depth of [4, 3]) {
      if (valueAt(config, at.slice(0, depth)) !== undefined) return undefined
      const found = sources.findLast((source) => valueAt(dataOf(source), at.slice(2, depth)) !== undefined)
      if (found) return found
    }
    return sources.at(-1)
  }

  const locate: LocateSetting = (findings) =>
    [...groupBy(findings, fileOf)].flatMap(([source, found]) => {
      const inFile = found.map((finding) => ({ ...finding, at: finding.at.slice(2) }))
      return source ? locateInData(source, inFile) : (locateInConfig?.(found) ?? [])
    })
  return { values, problems, locate }
}

/** To set one of the `errors` or `defaults` keeps the others. */
function laidOver(lower: ValueMap, upper: ValueMap): ValueMap {
  const joined = mapValues(upper, (value, key) => {
    const below = child(lower, key)
    return isMap(below) && isMap(value) ? mapOf([...entriesOf(below), ...entriesOf(value)]) : value
  })
  return mapOf([...entriesOf(lower), ...entriesOf(joined)])
}

function partsOf(id: string): [key: string, name: string] {
  const slash = id.indexOf('/')
  return [id.slice(0, slash), id.slice(slash + 1)]
}
