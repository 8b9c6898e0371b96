/** A failure that the caller caused or can act on. It reaches them as this status and message. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message)
  }
}

/** A mistake in a piece of text, at a known character. */
export class TextError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message)
  }
}

/** A flag or option that cannot be used as given. */
export class UsageError extends Error {}

export function messageOf(error: unknown): string {
  if (typeof error !== 'object' || error === null || !('message' in error)) return String(error)
  // A failed connection to several addresses has a code but no message.
  return String(error.message || codeOf(error))
}

export function codeOf(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined
}

/** Undefined if the attempt throws, for where the cause is of no use. */
export function orNothing<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}
