import { toYaml } from '../../authoring/to-yaml.js'
import type { Description } from '../../openapi/load-description.js'
import { SERVED_ID_PREFIX } from '../../openapi/operation.js'
import type { SourceFile } from '../../source/source-file.js'
import { yamlFormat } from '../../source/yaml-format.js'
import { describedPairs } from './described-pairs.js'
import { claimName } from './pair-responses.js'

/** Below every pair of the project that does not ask for less. */
const PRIORITY = -1

/** The files that an import would write, by id, for serving without a disk. */
export function servedPairs(description: Description): Map<string, SourceFile> {
  const ids = new Set<string>()
  const files = [...describedPairs(description, () => {})].map(({ name, definition }): [string, SourceFile] => {
    const id = claimName(ids, SERVED_ID_PREFIX + name)
    const pair = { ...definition, priority: PRIORITY }
    const source = {
      file: `${description.root.file.source.file}#${id}`,
      format: yamlFormat,
      documents: [pair],
      isDerived: true,
      // Few are ever shown, and writing them all would take longer than the rest of the start.
      get text(): string {
        return toYaml(pair)
      },
    }
    return [id, source]
  })
  return new Map(files)
}
