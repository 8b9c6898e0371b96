import { HttpError, messageOf } from '../data/errors.js'
import { type Random, seededRandom } from '../data/random.js'
import { DEFAULT } from '../pair/variants.js'
import { BODY_NEEDED, type MockRequest } from '../request/mock-request.js'
import type { Params, Scene } from '../request/scene.js'
import type { Conditional, MergedResponse, Pair } from '../snapshot/pair.js'
import type { View } from '../snapshot/snapshot.js'
import type { SandboxData } from '../store/sandbox-data.js'

export interface EngineSettings {
  /** Makes all randomness repeat. */
  seed: string | undefined
  now: () => number
}

/** One request, and all that it is weighed against. */
export interface Situation {
  request: MockRequest
  view: View
  data: SandboxData
  settings: EngineSettings
}

export interface Match {
  pair: Pair
  scene: Scene
}

export interface Choice extends Match {
  response: MergedResponse
}

/** A pair's template or response failed at request time. */
export class PairError extends HttpError {
  constructor(
    readonly pair: Pair,
    cause: unknown,
  ) {
    super(cause instanceof HttpError ? cause.status : 500, `the pair "${pair.id}" failed: ${messageOf(cause)}`)
  }
}

export const REQUEST_COUNTER = 'requests'

/**
 * Finds the pair and the response that answer. It changes nothing.
 * With `namedOnly`, a pair counts only if it names the request's method.
 */
export function choose(situation: Situation, namedOnly = false): Choice | undefined {
  const { request, view } = situation
  const candidates = view.candidates(request)
  if (namedOnly || request.method === 'HEAD') {
    const named = firstAnswer(
      candidates.filter(({ pattern }) => pattern.methods.includes(request.method)),
      situation,
    )
    if (named || namedOnly) return named
  }
  return firstAnswer(candidates, situation)
}

function firstAnswer(candidates: readonly Pair[], situation: Situation): Choice | undefined {
  for (const pair of candidates) {
    const params = pair.pattern.match(situation.request)
    const choice = params && choiceOf(pair, params, situation)
    if (choice) return choice
  }
  return undefined
}

/** Undefined if the pair has no applicable response. */
export function choiceOf(pair: Pair, params: Params, situation: Situation): Choice | undefined {
  try {
    const scene = sceneOf(pair, params, situation)
    const chosen = chosenConditionals(pair, scene)
    const response = chosen ? pair.responses.merged(chosen) : pair.responses.fallback
    return response && { pair, scene, response }
  } catch (error) {
    throw error === BODY_NEEDED ? error : new PairError(pair, error)
  }
}

export function chosenConditionals(pair: Pair, scene: Scene): Conditional[] | undefined {
  let chosen: Conditional[] | undefined
  for (const conditional of pair.responses.conditionals) {
    if (!conditional.condition.holds(scene)) continue
    chosen = chosen ? [...chosen, conditional] : [conditional]
    if (!conditional.continues) break
  }
  return chosen
}

export function sceneOf(pair: Pair, params: Params, { request, view, data, settings }: Situation): Scene {
  const scene: Scene = {
    request,
    params,
    requestVariant: DEFAULT,
    calls: (data.calls.get(pair.id) ?? 0) + 1,
    state: data.state,
    keyPrefix: '',
    fixtures: view.parts.fixtures,
    random: settings.seed === undefined ? Math.random : randomFor(settings.seed, pair, data),
    now: settings.now,
    extra: undefined,
  }
  for (const { name, pattern } of pair.refinements) {
    const refined = pattern.match(request, params)
    if (!refined) continue
    scene.requestVariant = name
    scene.params = refined
    break
  }
  if (pair.scope) scene.keyPrefix = `${pair.scope(scene)}.`
  return scene
}

/** Seeded by the request's place in its sandbox, so that parallel tests do not disturb each other's numbers. */
function randomFor(seed: string, pair: Pair, data: SandboxData): Random {
  return seededRandom(`${seed}:${data.counters.get(REQUEST_COUNTER) ?? 0}:${pair.id}`)
}
