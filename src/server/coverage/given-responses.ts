import { type Answered, namesGiven } from '../../engine/answer.js'

/** What an answer adds to the coverage. A runtime pair is counted in its sandbox. */
export function givenResponses({ choice: { pair, response }, isRefusal }: Answered): readonly string[] {
  return isRefusal || pair.runtime ? [] : namesGiven(response)
}
