import type { PairsView, RequestContext } from '../../../engine/respond/responder.js'
import { writtenResponses } from '../../../language/pair/written-responses.js'
import type { Argument, Helper, Named } from '../../../language/template/helper.js'
import { pathSegments } from '../../../request/url-text.js'
import { publicPrefix } from '../../../storage/public-prefix.js'
import { didYouMean } from '../../../value/nearest.js'
import { jsonIn } from '../../../value/parse-json.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import { DURATION_FORMS, parseDuration } from '../../../value/units.js'
import { child, type ValueMap } from '../../../value/value.js'
import { fileIn, type SerializedFile, serializeFile } from '../serialized-file.js'
import { type Derivations, UPLOADS_MOUNTS, type UploadsSettings } from '../uploads-settings.js'
import { dimensionsOf, signDerivation } from './sign-derivation.js'

const PASSED_ON = ['version', 'type', 'filename', 'disposition']
const MOUNTS_BY_VIEW = new WeakMap<PairsView, UploadsSettings[]>()

/** `{{derivationUrl file "thumbnail" 300 200}}` gives a signed URL, or nothing where there is no file. */
export const derivationUrl: Helper = {
  arity: [3, 4],
  named: ['mount', 'expires_in', ...PASSED_ON],
  check: (_, named) => void lifetimeOf(named),
  run([file, written, ...sizes], context, named) {
    if (file === undefined || file === null || file === '') return undefined
    const { request, view, now } = context as RequestContext
    const [name, args] = [toText(written), sizes.map((size) => toText(size))]
    const { path: mountPath, derivations } = mountWith(
      name,
      named.mount === undefined ? undefined : toText(named.mount),
      view,
    )
    dimensionsOf(args, derivations)
    const path = [encodeURIComponent(name), ...args, serializeFile(sourceOf(file))].join('/')
    const query = new URLSearchParams()
    const lifetime = lifetimeOf(named)
    if (lifetime !== undefined) query.set('expires_at', String(Math.ceil((now() + lifetime) / 1000)))
    for (const key of PASSED_ON) if ((named[key] ?? '') !== '') query.set(key, toText(named[key]))
    query.set('signature', signDerivation(derivations, path, query.toString()))
    return `${request.origin}${publicPrefix(request)}${mountPath}/derivations/${path}?${query}`
  },
}

function lifetimeOf({ expires_in: written }: Named): number | undefined {
  const lifetime = parseDuration(written)
  if (written !== undefined && lifetime === undefined) throw new Error(`expires_in should be ${DURATION_FORMS}`)
  return lifetime
}

function sourceOf(file: NonNullable<Argument>): SerializedFile {
  if (typeof file === 'string' && !file.startsWith('{')) return { id: file, storage: 'store' }
  const source = fileIn(typeof file === 'string' ? jsonIn(file) : file)
  if (!source) throw new Error(`${quoted(file)} is neither a file's JSON nor the id of a file in store`)
  return source
}

function mountWith(
  name: string,
  wanted: string | undefined,
  view: PairsView,
): { path: string; derivations: Derivations } {
  const mounts = mountsIn(view)
  const found = new Map<string | undefined, Derivations>()
  for (const { segments, derivations } of mounts) {
    if (!derivations?.names.has(name)) continue
    const path = wanted === undefined ? literalPathOf(segments) : wanted.replace(/\/$/, '')
    if (!found.has(path) && (wanted === undefined || isAt(segments, path ?? ''))) found.set(path, derivations)
  }
  const [[path, derivations] = [], another] = found
  if (!derivations) {
    const names = mounts
      .flatMap((mount) => [...(mount.derivations?.names.keys() ?? [])])
      .filter((other) => other !== name)
    throw new Error(
      `no uploads mount ${wanted ? `at ${quoted(wanted)} ` : ''}has the derivation ${quoted(name)}${didYouMean(name, names)}`,
    )
  }
  if (path === undefined || another)
    throw new Error(`say which mount's ${quoted(name)} is meant, as in mount="/attachments"`)
  return { path, derivations }
}

function mountsIn(view: PairsView): UploadsSettings[] {
  const mounts =
    MOUNTS_BY_VIEW.get(view) ??
    [...view.pairs.values()]
      .filter(hasUploads)
      .flatMap((pair) => pair.responders().flatMap((responder) => UPLOADS_MOUNTS.get(responder) ?? []))
  MOUNTS_BY_VIEW.set(view, mounts)
  return mounts
}

/** Asking every pair for its responders would compile them all. */
function hasUploads({ definition }: { definition: ValueMap }): boolean {
  return writtenResponses(definition).some(([, one]) => child(one, 'uploads') !== undefined)
}

/** Undefined if the path has a parameter. */
function literalPathOf(segments: UploadsSettings['segments']): string | undefined {
  const texts = segments.flatMap((segment) =>
    segment.kind === 'literal' ? `/${encodeURIComponent(segment.text)}` : [],
  )
  return texts.length === segments.length ? texts.join('') : undefined
}

function isAt(segments: UploadsSettings['segments'], path: string): boolean {
  const steps = path ? pathSegments(path) : []
  return (
    steps.length === segments.length &&
    segments.every((segment, index) => segment.kind !== 'literal' || segment.text === steps[index])
  )
}
