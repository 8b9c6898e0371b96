import type { z } from 'zod'
import type { ResponseKey } from '../../language/pair/schema/response.js'
import type { Exchange, Reply, RequestContext, Responder } from './responder.js'
import type { ResponseTools } from './response-tools.js'

/** Answers a request that the kind cannot serve, such as an invalid query. No transition or follow-up then runs. */
export type Refuse = (context: RequestContext) => Reply | undefined

/**
 * Changes `context.data` within the request's step, before the transitions. It gives the rest of the response its names
 * in `context.extra`. If it or anything after it throws, all is undone.
 */
export type Effect = (context: RequestContext) => void

/** Thrown by an effect to have this answer sent instead, with nothing changed. */
export class Refused extends Error {
  constructor(readonly reply: Reply) {
    super(`it is refused with ${reply.status}`)
  }
}

interface GivesNames<Written> {
  /** The names that its effect gives the response's templates. */
  namesOf?(written: Written): string[]
}

/** A key that gives a response its body. */
export interface ResponseKind<Schema extends z.ZodType = z.ZodType>
  extends Pick<ResponseKey, 'isMount' | 'ownsStatus' | 'runsCode'>,
    GivesNames<z.output<Schema>> {
  schema: Schema
  /** Whether the answer comes from an upstream. */
  forwards?: boolean
  /** Runs at load, on the validated value of the key. Mistakes go to `tools.report`. */
  compile(written: z.output<Schema>, tools: ResponseTools): Responder & { refuse?: Refuse; effect?: Effect }
}

/** Works out, within the request's atomic step, what is to be done once the response has been sent. */
export type FollowUp = (context: RequestContext) => (exchange: Exchange) => void

/** A key that adds to a response of any kind. */
export interface ResponseOption<Schema extends z.ZodType = z.ZodType>
  extends Pick<ResponseKey, 'goesWith'>,
    GivesNames<z.output<Schema>> {
  schema: Schema
  /** A key that only serves a kind has none; the kind reads it from `tools.response`. */
  compile?(written: z.output<Schema>, tools: ResponseTools): Addition
}

export interface Addition {
  wrap?(responder: Responder): Responder
  effect?: Effect
  followUp?: FollowUp
}

/** Infers what `compile` is given from the schema. */
export function defineKind<Schema extends z.ZodType>(kind: ResponseKind<Schema>): ResponseKind<Schema> {
  return kind
}

/** Infers what `compile` is given from the schema. */
export function defineOption<Schema extends z.ZodType>(option: ResponseOption<Schema>): ResponseOption<Schema> {
  return option
}
