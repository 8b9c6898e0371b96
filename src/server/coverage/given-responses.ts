import type { Answered } from '../../engine/answer.js'

const NONE: readonly string[] = []

/** A default that only lies under another response has not been given. A runtime pair is counted in its sandbox. */
export function givenResponses({ choice: { pair, response }, isRefusal }: Answered): readonly string[] {
  if (isRefusal || pair.runtime) return NONE
  return response.conditionals.length > 0 ? response.conditionals : response.variants
}
