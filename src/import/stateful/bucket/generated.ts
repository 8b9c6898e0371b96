import { join } from 'node:path'
import type { View } from '../../../engine/snapshot/snapshot.js'
import { descriptionsOf } from '../../../features/resource/collections/description.js'
import { mountsIn } from '../../../features/resource/mounts-in-view.js'
import { writtenResponses } from '../../../language/pair/written-responses.js'
import { statOf } from '../../../system/file-stats.js'
import { asList, child, isMap, valueAt } from '../../../value/value.js'
import { SEEDS } from '../back-end.js'
import type { Existing } from '../model/model.js'
import type { Call } from './endpoints.js'

/** A collection that an earlier run has written, as it is now. */
export interface GeneratedCollection extends Existing {
  hidden: readonly string[]
  /** Its seed, from the project's folder. */
  file: string
  /** When that was last saved. */
  savedAt: number
}

/** A pair that serves the list and the items of such a collection. */
export interface GeneratedMount {
  collection: GeneratedCollection
  pattern: Call['pattern']
  host: string | undefined
  /** The fields that its paths go by. */
  keys: string[]
  envelope: string | undefined
}

export function generatedIn(view: View): { collections: GeneratedCollection[]; mounts: GeneratedMount[] } {
  const { root, fixtures } = view.parts
  const collections = [...(descriptionsOf(view.parts)?.values() ?? [])].flatMap(({ name, from, key, hidden }) => {
    const file = `fixtures/data/${from.replaceAll('.', '/')}.yaml`
    const stats = from.startsWith(`${SEEDS}.`) ? statOf(join(root, file)) : undefined
    const items = valueAt(fixtures, from.split('.'))
    return stats && Array.isArray(items)
      ? [{ name, key, hidden, file, savedAt: stats.mtimeMs, items: items.filter(isMap) }]
      : []
  })
  const mounts = mountsIn(view).flatMap(({ pair: { pattern, definition }, collection: name }): GeneratedMount[] => {
    const collection = collections.find((one) => one.name === name)
    if (!collection || pattern.path.kind !== 'mount') return []
    const [mount] = writtenResponses(definition)
      .map(([, response]) => child(response, 'resource'))
      .filter(isMap)
    return [
      {
        collection,
        pattern: pattern.path.segments.map((segment) => (segment.kind === 'literal' ? segment.text : null)),
        host: child(definition.request, 'host')?.toString(),
        keys: asList(mount?.key ?? collection.key).map(String),
        envelope: mount?.input?.toString(),
      },
    ]
  })
  return { collections, mounts }
}
