import type { Force } from '../api/index.js'
import { DEFAULT } from '../api/names.js'
import { matchClock } from '../language/match/match-clock.js'
import { MockRequest } from '../request/mock-request.js'
import type { Params } from '../request/raw-request.js'
import type { SandboxData } from '../store/sandbox-data.js'
import { HttpError } from '../system/errors.js'
import { type Random, seededRandom } from '../value/random.js'
import { timeIn } from './clock.js'
import { forcedResponse, responseNamed } from './force/forced-response.js'
import { Forcing } from './force/forcing.js'
import { PROTOCOLS } from './hooks/protocol.js'
import { describeFailure } from './inspect/describe-failure.js'
import { namedValues } from './respond/named-values.js'
import type { RequestContext } from './respond/responder.js'
import type { Conditional, MergedResponse, Pair } from './snapshot/pair.js'
import type { View } from './snapshot/snapshot.js'
import { isUsedUp } from './times.js'

export interface EngineSettings {
  /** Set where a request may ask for another response than the usual one. */
  prefer?: ((input: MatchInput, usual: Choice | undefined) => Choice | undefined) | undefined
  /** Makes all randomness repeat. */
  seed: string | undefined
  /** The server's time, which a sandbox's clock counts from. */
  now: () => number
  /** Forces for every sandbox of this server, which no reset ends. */
  forces?: readonly Force[]
}

/** One request, and all that it is weighed against. */
export interface MatchInput {
  request: MockRequest
  view: View
  data: SandboxData
  settings: EngineSettings
  /** Set where the sandbox has forces. */
  forcing?: Forcing
}

export interface Match {
  pair: Pair
  context: RequestContext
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
    super(
      cause instanceof HttpError ? cause.status : 500,
      `the pair "${pair.id}" failed: ${describeFailure(cause, pair)}`,
    )
  }
}

export const REQUEST_COUNTER = 'requests'

/**
 * Finds the pair and the response that answer. It changes nothing.
 * With `namedOnly`, a pair counts only if it names the request's method.
 */
export function choose(input: MatchInput, namedOnly = false): Choice | undefined {
  let usual = usualChoice(input, namedOnly)
  if (!namedOnly && input.request.path.startsWith('/.well-known/')) usual = wellKnownChoice(input, usual) ?? usual
  return input.settings.prefer && !namedOnly ? input.settings.prefer(input, usual) : usual
}

function usualChoice(input: MatchInput, namedOnly: boolean): Choice | undefined {
  const { request, view } = input
  const candidates = view.candidates(request)
  if (namedOnly || request.method === 'HEAD') {
    const named = firstAnswer(
      candidates.filter(({ pattern }) => pattern.methods.includes(request.method)),
      input,
    )
    if (named || namedOnly) return named
  }
  return firstAnswer(candidates, input)
}

/** A pair that is written for /.well-known/ comes first, but not one that takes any path. */
function wellKnownChoice(input: MatchInput, usual: Choice | undefined): Choice | undefined {
  if (usual?.pair.pattern.path.segments[0]?.kind === 'literal' || input.request.bodyPending) return undefined
  for (const { wellKnown } of PROTOCOLS) {
    const url = wellKnown?.urlFor(input.request.url)
    if (!url) continue
    const request = new MockRequest({ ...input.request.raw, url }, input.request.prefix)
    const pairs = input.view.candidates(request).filter(({ definition }) => wellKnown?.isFor(definition))
    return firstAnswer(pairs, { ...input, request })
  }
  return undefined
}

/** The best pair that would pass the request on to an upstream. */
export function chooseUpstream(input: MatchInput, fallback: Pair | undefined): Choice | undefined {
  for (const pair of input.view.candidates(input.request)) {
    const choice = firstAnswer([pair], input)
    if (choice?.response.forwards) return choice
  }
  return fallback && choiceOf(fallback, {}, input)
}

/** Whether choosing would look at a body that is still on the wire. */
export function needsBodyToChoose({ request, view, forcing }: MatchInput): boolean {
  if (request.method === 'HEAD') return true
  for (const pair of view.candidates(request)) {
    if (!pair.pattern.matchesHead(request)) continue
    if (pair.needsBodyToChoose) return true
    if (pair.responses.alwaysApplies && !forcing) return false
  }
  return false
}

function firstAnswer(candidates: readonly Pair[], input: MatchInput): Choice | undefined {
  matchClock.now = () => input.request.time
  for (const pair of candidates) {
    const params = pair.pattern.match(input.request)
    const choice = params && choiceOf(pair, params, input)
    if (choice) return choice
  }
  return undefined
}

/** Undefined if the pair has no applicable response. */
export function choiceOf(pair: Pair, params: Params, input: MatchInput): Choice | undefined {
  try {
    const context = contextOf(pair, params, input)
    const response = input.forcing ? responseUnder(input.forcing, pair, context) : usualResponse(pair, context)
    return response && { pair, context, response }
  } catch (error) {
    throw new PairError(pair, error)
  }
}

function usualResponse(pair: Pair, context: RequestContext): MergedResponse | undefined {
  const chosen = chosenConditionals(pair, context)
  return chosen ? pair.responses.merged(chosen) : defaultResponse(pair, context.data)
}

function responseUnder(forcing: Forcing, pair: Pair, context: RequestContext): MergedResponse | undefined {
  const answer = forcing.answerOf(pair)
  const usual = answer?.response === undefined ? usualResponse(pair, context) : responseNamed(pair, answer.response)
  if (!usual) return undefined
  forcing.use(answer)
  if (answer?.off) return undefined
  const wait = forcing.delayOf(pair)
  forcing.use(wait)
  return forcedResponse(usual, answer, wait)
}

export function defaultResponse(pair: Pair, data: SandboxData): MergedResponse | undefined {
  return pair.responses.times && isUsedUp(pair, DEFAULT, data) ? undefined : pair.responses.fallback
}

export function chosenConditionals(pair: Pair, context: RequestContext): Conditional[] | undefined {
  let chosen: Conditional[] | undefined
  for (const conditional of pair.responses.conditionals) {
    if (pair.responses.times && isUsedUp(pair, conditional.name, context.data)) continue
    if (!conditional.condition.holds(context)) continue
    chosen = chosen ? [...chosen, conditional] : [conditional]
    if (!conditional.continues) break
  }
  return chosen
}

export function contextOf(pair: Pair, params: Params, { request, view, data, settings }: MatchInput): RequestContext {
  const context: RequestContext = {
    request,
    params,
    requestVariant: DEFAULT,
    calls: (data.calls.get(pair.id) ?? 0) + 1,
    state: data.state,
    keyPrefix: '',
    fixtures: view.parts.fixtures,
    random: settings.seed === undefined ? Math.random : randomFor(settings.seed, pair.id, data),
    now: () => timeIn(data, settings.now),
    seed: settings.seed,
    definition: pair.definition,
    extra: undefined,
    named: namedValues(pair.named, view.parts),
    notes: undefined,
    data,
    view,
  }
  for (const { name, pattern } of pair.refinements) {
    const refined = pattern.match(request, params)
    if (!refined) continue
    context.requestVariant = name
    context.params = refined
    break
  }
  if (pair.scope) context.keyPrefix = `${pair.scope(context)}.`
  return context
}

/** Adds what the sandbox's clock and forces have to say. With `isCertain`, a force's `chance` counts as 1. */
export function matchInput(
  request: MockRequest,
  view: View,
  data: SandboxData,
  settings: EngineSettings,
  { isCertain = false } = {},
): MatchInput {
  request.raw.time = timeIn(data, settings.now)
  if (data.forces.size === 0 && !settings.forces?.length) return { request, view, data, settings, forcing: undefined }
  const random = settings.seed === undefined ? Math.random : randomFor(settings.seed, '\0forces', data)
  return {
    request,
    view,
    data,
    settings,
    forcing: new Forcing(data, settings.forces ?? [], isCertain ? () => 0 : random),
  }
}

/** Seeded by the request's place in its sandbox, so that parallel tests do not disturb each other's numbers. */
function randomFor(seed: string, purpose: string, data: SandboxData): Random {
  return seededRandom(`${seed}:${data.counters.get(REQUEST_COUNTER) ?? 0}:${purpose}`)
}
