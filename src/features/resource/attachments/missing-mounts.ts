import type { Problem } from '../../../api/index.js'
import { locateInPair } from '../../../engine/snapshot/compile-file.js'
import type { Pair } from '../../../engine/snapshot/pair.js'
import type { Snapshot } from '../../../engine/snapshot/snapshot.js'
import { writtenResponses } from '../../../language/pair/written-responses.js'
import { pathSegments } from '../../../request/url-text.js'
import { didYouMean } from '../../../value/nearest.js'
import { quoted } from '../../../value/printable.js'
import { child, entriesOf, isMap, type Path, valueAt } from '../../../value/value.js'

/** Warns of each attachment whose `uploads` is no mount's path. It is no error, since a test may still add the mount. */
export function missingMounts({ pairs }: Snapshot): Problem[] {
  const wanted = [...pairs.values()].flatMap(wantedMounts)
  if (wanted.length === 0) return []
  const mounts = [...pairs.values()].filter((pair) =>
    writtenResponses(pair.definition).some(([, response]) => child(response, 'uploads') !== undefined),
  )
  const known = mounts.map(({ pattern }) => pattern.writtenPath).filter((path) => typeof path === 'string')
  return wanted
    .filter(({ path }) => !mounts.some((mount) => isAt(mount, path)))
    .flatMap(({ pair, at, path }) => {
      const message = `there is no uploads mount at ${quoted(path)}${didYouMean(path, known)}`
      return locateInPair(pair, { at, severity: 'warning', message })
    })
}

function wantedMounts(pair: Pair): { pair: Pair; at: Path; path: string }[] {
  return writtenResponses(pair.definition).flatMap(([at, response]) => {
    const attachments = valueAt(response, ['resource', 'attachments'])
    return entriesOf(isMap(attachments) ? attachments : {}).map(([name, attachment]) => ({
      pair,
      at: [...at, 'resource', 'attachments', name, 'uploads'],
      path: String(child(attachment, 'uploads')),
    }))
  })
}

function isAt({ pattern }: Pair, written: string): boolean {
  const path = written.replace(/\/$/, '')
  const texts = path ? pathSegments(path) : []
  const { segments } = pattern.path
  return (
    segments.length === texts.length &&
    segments.every((segment, index) => segment.kind !== 'literal' || segment.text === texts[index])
  )
}
