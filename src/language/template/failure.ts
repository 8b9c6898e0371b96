/** Where a template failed: in a file under templates/, or else in a string of a pair. */
export interface FailurePlace {
  file: string | undefined
  source: string
  position: hbs.AST.Position
}

const PLACES = new WeakMap<object, FailurePlace>()

const START = { line: 1, column: 0 }

/** Notes where an error arose, unless a place further in has been noted already. */
export function failedAt(error: unknown, origin: { file?: string; source: string }, position = START): unknown {
  if (typeof error === 'object' && error && !PLACES.has(error))
    PLACES.set(error, { file: origin.file, source: origin.source, position })
  return error
}

export function placeOfFailure(error: unknown): FailurePlace | undefined {
  return PLACES.get(error as object)
}
