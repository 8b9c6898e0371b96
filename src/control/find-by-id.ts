import { HttpError } from '../data/errors.js'
import { didYouMean } from '../data/nearest.js'

/** Looks up an id that `.json` or `.yaml` may follow. Throws a 404 with the nearest id. */
export function findById<Found>(
  noun: string,
  written: string,
  find: (id: string) => Found | undefined,
  knownIds: Iterable<string>,
): { found: Found; format?: string } {
  const exact = find(written)
  if (exact !== undefined) return { found: exact }
  const [, id = written, format] = /^(.+)\.(json|ya?ml)$/s.exec(written) ?? []
  const found = find(id)
  if (found === undefined) throw new HttpError(404, `there is no ${noun} "${id}"${didYouMean(id, knownIds)}`)
  return { found, format }
}
