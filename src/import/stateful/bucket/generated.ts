import { join } from 'node:path'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { descriptionsOf } from '../../../features/resource/collections/description.js'
import { mountsIn } from '../../../features/resource/mounts-in-view.js'
import { writtenResponses } from '../../../language/pair/written-responses.js'
import { statOf } from '../../../system/file-stats.js'
import { child, isMap, type ValueMap, valueAt } from '../../../value/value.js'
import { SEEDS } from '../back-end.js'
import type { Call } from './endpoints.js'

/** A collection that an earlier run has written, as it is now. */
export interface GeneratedCollection {
  name: string
  key: string
  items: ValueMap[]
  hidden: readonly string[]
  /** Its seed, from the project's folder. */
  file: string
  /** When that was last saved. */
  savedAt: number
  /** Set where one mount serves its list and its items. */
  pattern?: Call['pattern']
  host?: string | undefined
  address?: string
  envelope?: string | undefined
}

export function generatedIn(view: View): GeneratedCollection[] {
  const { root, fixtures } = view.parts
  return [...(descriptionsOf(view.parts)?.values() ?? [])].flatMap(
    ({ name, from, key, hidden }): GeneratedCollection[] => {
      const file = `fixtures/data/${from.replaceAll('.', '/')}.yaml`
      const stats = from.startsWith(`${SEEDS}.`) ? statOf(join(root, file)) : undefined
      const items = valueAt(fixtures, from.split('.'))
      if (!stats || !Array.isArray(items)) return []
      const own = { name, key, hidden, file, savedAt: stats.mtimeMs, items: items.filter(isMap) }
      const { pair } =
        mountsIn(view).find((mount) => mount.collection === name && mount.pair.pattern.path.kind === 'mount') ?? {}
      if (!pair) return [own]
      const mount = writtenResponses(pair.definition)
        .map(([, response]) => child(response, 'resource'))
        .find(isMap)
      const pattern = pair.pattern.path.segments.map((segment) => (segment.kind === 'literal' ? segment.text : null))
      return [
        {
          ...own,
          pattern,
          host: child(pair.definition.request, 'host')?.toString(),
          address: String(mount?.key ?? key),
          envelope: mount?.input?.toString(),
        },
      ]
    },
  )
}
