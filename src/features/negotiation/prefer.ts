import { DEFAULT } from '../../api/names.js'
import { type Choice, contextOf, type MatchInput } from '../../engine/choose.js'
import { JSON_TYPE, textReply } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import type { Responder } from '../../engine/respond/responder.js'
import type { MergedResponse, Pair } from '../../engine/snapshot/pair.js'
import { mergeResponses } from '../../language/pair/merge-responses.js'
import { variantsOf } from '../../language/pair/variants.js'
import type { MockRequest } from '../../request/mock-request.js'
import { clip, printable } from '../../value/printable.js'
import { isMap, isScalar, type ValueMap } from '../../value/value.js'
import { acceptedType } from './accepted-type.js'

interface Preference {
  code: string | undefined
  example: string | undefined
}

/** One response of a pair that matches the request. */
interface Offer {
  choice: Choice
  /** As it is written, merged over `default`. */
  written: ValueMap
}

/** Puts the response that a request asks for, with Prefer or in its query, in the place of the usual one. */
export function preferred(input: MatchInput, usual: Choice | undefined): Choice | undefined {
  const { request, view } = input
  const preference = preferenceOf(request)
  if (!preference || input.forcing?.description) return usual
  const { code, example } = preference
  const seen: Offer[] = []
  for (const pair of view.candidates(request)) {
    const offers = offersOf(pair, input)
    const current = offers.find(({ choice }) => choice.response === usual?.response)
    // The upstream may heed the preference itself.
    if (current?.choice.response.forwards) return usual
    if (code !== undefined && offers.length > 0 && !/^[2-5]\d\d$/.test(code))
      return refusal(offers, 400, `the preferred code should be from 200 to 599, not "${code}"`)
    const named = offers.filter((offer) => example === undefined || namesOf(offer).includes(example))
    const fitting = code === undefined ? named : withStatus(offers, code).filter((offer) => named.includes(offer))
    const best = current && fitting.includes(current) ? current : mostAccepted(fitting, request)
    if (best) return code === undefined || statusOf(best) === code ? best.choice : sentAs(best.choice, Number(code))
    seen.push(...offers)
  }
  if (seen.length === 0) return usual
  const wanted = [code && `code=${code}`, example && `example=${example}`].filter(Boolean).join(' and ')
  const known = new Set(seen.map((offer) => `code=${statusOf(offer)}, example=${namesOf(offer)[0]}`))
  return refusal(seen, 404, `no response has ${wanted}. There are:`, [...known])
}

function preferenceOf({ headers, query }: MockRequest): Preference | undefined {
  const read = (name: string): string | undefined => {
    const found = new RegExp(`(?:^|[,;\\s])${name}\\s*=\\s*(?:"([^"]*)"|([^,;]*))`, 'i').exec(headers.prefer ?? '')
    const inQuery = query[`__${name}`]
    return (found?.[1] ?? found?.[2]?.trim() ?? (isScalar(inQuery) ? String(inQuery) : '')) || undefined
  }
  if (headers.prefer === undefined && query.__code === undefined && query.__example === undefined) return undefined
  const [code, example] = [read('code'), read('example')]
  return (code ?? example) === undefined ? undefined : { code, example }
}

function offersOf(pair: Pair, input: MatchInput): Offer[] {
  const params = pair.pattern.match(input.request)
  if (!params) return []
  const context = contextOf(pair, params, input)
  const { fallback, conditionals, merged } = pair.responses
  const variants = new Map(
    variantsOf(pair.definition, 'response', () => {}).map(({ name, written }) => [name, written]),
  )
  return [fallback ?? [], conditionals.map((one) => merged([one]))].flat().map((response) => {
    const layers = response.variants.map((name) => variants.get(name) ?? {})
    // Labels are a response's own, and not inherited.
    const { example = null, covers = null } = layers.at(-1) ?? {}
    const written = layers.reduce((below, over) => mergeResponses(below, over, false))
    return { choice: { pair, context, response }, written: { ...written, example, covers } }
  })
}

function statusOf({ written }: Offer): string {
  return String(written.status ?? 200)
}

function namesOf({ choice, written }: Offer): string[] {
  return [written.example ?? [], choice.response.variants.at(-1) ?? DEFAULT].flat().map(String)
}

/** Those with the status itself, else with its range, else those for any status. */
function withStatus(offers: Offer[], code: string): Offer[] {
  const covering = (range: string): Offer[] =>
    offers.filter(({ written }) => String(written.covers).toUpperCase() === range)
  const own = offers.filter((offer) => statusOf(offer) === code && offer.written.fault === undefined)
  return [own, covering(`${code[0]}XX`), covering('ANY')].find(({ length }) => length > 0) ?? []
}

function mostAccepted(offers: Offer[], { headers }: MockRequest): Offer | undefined {
  const types = offers.map(
    ({ written }) =>
      headerOf(isMap(written.headers) ? written.headers : {}, 'content-type') ??
      (written.events ? 'text/event-stream' : JSON_TYPE),
  )
  return offers[types.indexOf(acceptedType(headers.accept, types) ?? '')] ?? offers[0]
}

function sentAs(choice: Choice, status: number): Choice {
  const inner = choice.response.responder
  const responder: Responder =
    'build' in inner
      ? { build: (context) => ({ ...inner.build(context), status }) }
      : { ...inner, serve: async (exchange) => ({ ...(await inner.serve(exchange)), status }) }
  return { ...choice, response: { ...choice.response, responder } }
}

function refusal([first]: Offer[], status: number, message: string, list: string[] = []): Choice | undefined {
  const text = [message, ...list].map((line) => printable(clip(line, 400))).join('\n  ')
  const response: MergedResponse = {
    responder: { build: () => textReply(status, `${text}\n`) },
    streamsBody: false,
    ignoresBody: false,
    forwards: false,
    runsCode: false,
    effects: [],
    transitions: undefined,
    followUps: [],
    delay: undefined,
    throttle: undefined,
    fault: undefined,
    variants: [],
    conditionals: [],
  }
  return first && { ...first.choice, response }
}
