import { relative, resolve } from 'node:path'
import { type FailurePlace, placeOfFailure } from '../../language/template/failure.js'
import { offsetOf } from '../../language/template/syntax.js'
import { withSlashes } from '../../system/confined-path.js'
import { messageOf } from '../../system/errors.js'
import { textsAt } from '../../value/value.js'
import { locateInPair } from '../snapshot/compile-file.js'
import type { Pair } from '../snapshot/pair.js'

/** An error's message, with the file and line of the template that threw it. */
export function describeFailure(error: unknown, pair: Pair): string {
  const failure = placeOfFailure(error)
  const place = failure && placeIn(pair, failure)
  if (!place) return messageOf(error)
  // Any client may read this, so it does not say where the project is.
  const file = withSlashes(relative(pair.access.parts.root, resolve(place.file))).replace(/^(\.\.\/)+/, '')
  return `${messageOf(error)} (${file}:${place.line})`
}

function placeIn(pair: Pair, { file, source, position }: FailurePlace): { file: string; line: number } | undefined {
  if (file !== undefined) return { file, line: position.line }
  const [at = []] = [...textsAt(pair.written)].find(([, text]) => text.includes(source)) ?? []
  return locateInPair(pair, { at, offset: at.length > 0 ? offsetOf(source, position) : undefined, message: '' })[0]
}
