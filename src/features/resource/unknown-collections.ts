import type { Problem } from '../../api/index.js'
import { locateInPair } from '../../engine/snapshot/compile-file.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { didYouMean } from '../../value/nearest.js'
import { child, isMap, type Value } from '../../value/value.js'
import { sourcesIn } from './live-data.js'

/** Warns of each `resources.…` that leads to neither a mount nor a fixture. */
export function unknownCollections(snapshot: Snapshot): Problem[] {
  return [...snapshot.pairs.values()].flatMap((pair) =>
    pair.featurePaths.flatMap(({ parts: [root, ...steps], at, offset }) => {
      const message = root === 'resources' && whyUnknown(steps, snapshot)
      return message ? locateInPair(pair, { at, offset, severity: 'warning', message }) : []
    }),
  )
}

function whyUnknown(steps: string[], snapshot: Snapshot): string | undefined {
  const all = sourcesIn(snapshot).map(({ address }) => address)
  let addresses = all
  let fixture: Value | undefined = snapshot.parts.fixtures
  for (const [depth, step] of steps.entries()) {
    if (addresses.some(({ length }) => length === depth) || Array.isArray(fixture)) return undefined
    addresses = addresses.filter((address) => address[depth] === step)
    fixture = isMap(fixture) ? child(fixture, step) : undefined
    if (addresses.length > 0 || fixture !== undefined) continue
    const known = [...new Set(all.map((address) => ['resources', ...address].join('.')))]
    const name = ['resources', ...steps.slice(0, depth + 1)].join('.')
    const remedy =
      known.length > 0
        ? `; there ${known.length > 1 ? 'are' : 'is'} ${known.slice(0, 8).join(', ')}`
        : '; no pair has a "resource"'
    return `${name} names no collection${didYouMean(name, known) || remedy}`
  }
  return undefined
}
