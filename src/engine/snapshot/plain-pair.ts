// Most pairs of a large project give one fixed response. Once that is known of a file's text, a later start compiles
// only its pattern, and the rest at its first request.
import { RequestPattern } from '../../language/match/request-pattern.js'
import { orNone } from '../../value/shared.js'
import { isMap, type ValueMap } from '../../value/value.js'
import type { ProjectAccess } from '../respond/project-access.js'
import { compilePair, newPair, type PairIdentity } from './compile-pair.js'
import type { Conditional, MergedResponse, Pair, Responses } from './pair.js'

const PLAIN_KEYS = ['status', 'headers', 'json', 'body', 'base64', 'delay']

export function isPlainPair({ written, definition, scope, named, mentions, access }: Pair): boolean {
  const { request, response } = definition
  const isFixed = isMap(response) && Object.keys(response).every((key) => PLAIN_KEYS.includes(key))
  return (
    written === definition && isMap(request) && isFixed && !scope && !named && mentions.length === 0 && access.isUnused
  )
}

export function compilePlainPair(written: ValueMap, identity: PairIdentity, project: ProjectAccess): Pair {
  const pattern = new RequestPattern(written.request as ValueMap, ['request'], () => {}, { project })
  const responses = new DeferredResponses()
  responses.pair = newPair(identity, written, project, {
    definition: written,
    pattern,
    responses,
    needsBodyToChoose: pattern.needsBody,
  })
  return responses.pair
}

class DeferredResponses implements Responses {
  pair!: Pair
  readonly conditionals: readonly Conditional[] = orNone([])
  readonly streamsBody = false
  readonly times = undefined
  readonly alwaysApplies = true

  get fallback(): MergedResponse | undefined {
    return this.#compiled().fallback
  }

  merged(chosen: readonly Conditional[]): MergedResponse {
    return this.#compiled().merged(chosen)
  }

  /** It takes this object's place, so later requests go straight to it. */
  #compiled(): Responses {
    const { pair } = this
    if (pair.responses !== this) return pair.responses
    const result = compilePair(pair.written, pair, pair.access)
    if (!result.pair) throw new Error(result.findings[0]?.message)
    pair.responses = result.pair.responses
    return pair.responses
  }
}
