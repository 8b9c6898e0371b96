import { toYaml } from '../../authoring/to-yaml.js'
import type { InlineFiles } from '../../engine/snapshot/project.js'
import { COLLECTIONS } from '../../features/resource/collections/description.js'
import type { Description } from '../../openapi/load-description.js'
import { SERVED_ID_PREFIX } from '../../openapi/operation.js'
import type { SourceFile } from '../../source/source-file.js'
import { yamlFormat } from '../../source/yaml-format.js'
import type { Value } from '../../value/value.js'
import type { BackEnd } from '../stateful/back-end.js'
import { headingOf } from '../stateful/report.js'
import { describedPairs } from './described-pairs.js'
import { claimName } from './pair-responses.js'

/** Below every pair of the project that does not ask for less. */
const PRIORITY = -1

/** The files that an import would write, by id, for serving without a disk. */
export function servedFiles(description: Description, backEnd: BackEnd | undefined): InlineFiles {
  const derived = (id: string, value: Value, comment = ''): [string, SourceFile] => {
    const source = {
      file: `${description.root.file.source.file}#${id}`,
      format: yamlFormat,
      documents: [value],
      isDerived: true,
      // Few are ever shown, and writing them all would take longer than the rest of the start.
      get text(): string {
        return toYaml(value, comment)
      },
    }
    return [id, source]
  }
  const ids = new Set<string>()
  const pairs = [...describedPairs(description, () => {}, backEnd)].map(({ name, definition, hint }) =>
    derived(claimName(ids, SERVED_ID_PREFIX + name), { ...definition, priority: PRIORITY }, backEnd && hint),
  )
  const collections = backEnd?.collections ?? []
  const seeds = collections.map(({ collection, items }) => derived(SERVED_ID_PREFIX + collection.name, items))
  const settings = collections.map((inferred) => {
    const { name } = inferred.collection
    const from = (SERVED_ID_PREFIX + name).replace('/', '.')
    return derived(`${COLLECTIONS}/${name}`, { from, ...inferred.definition }, headingOf(inferred))
  })
  return { pairs: new Map(pairs), data: new Map(seeds), settings: new Map(settings) }
}
