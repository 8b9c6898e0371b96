import type { Value } from '../../value/value.js'
import { applyExpansions, type Expansions, expandFixtures } from './expand-fixtures.js'
import { fixtureTree } from './fixture-tree.js'
import type { Snapshot, View } from './snapshot.js'

/** Fixtures from control routes, by path. Null hides a file's. */
type RuntimeFixtures = Iterable<readonly [string, { data: Value } | null]>

/** A snapshot's fixtures with a sandbox's own laid over them. The files' repeats refer to the sandbox's data. */
export function withFixtures(
  snapshot: Snapshot,
  own: RuntimeFixtures,
  earlier?: Expansions,
): Pick<View, 'fixtures' | 'parts'> {
  const { parts } = snapshot
  const byPath = new Map(snapshot.fixtures)
  const mayRepeat = new Set(parts.expansions.keys())
  for (const [path, { written }] of parts.expansions) byPath.set(path, written)
  for (const [path, stored] of own) {
    void (stored ? byPath.set(path, stored.data) : byPath.delete(path))
    mayRepeat.add(path)
  }
  const broken = new Map(parts.brokenFixtures)
  const expansions = expandFixtures(byPath, [...mayRepeat], broken, [parts.expansions, earlier])
  applyExpansions(expansions, { byPath, broken }, snapshot.fixtures, (_, { message }) => message)
  const fixtures = fixtureTree(byPath).tree
  return {
    fixtures: byPath,
    parts: { ...parts, fixtures, brokenFixtures: broken, expansions, hasRuntimeFixtures: true },
  }
}
