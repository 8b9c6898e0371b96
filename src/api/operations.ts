import type * as z from 'zod'
import * as api from './index.js'

export const OPERATIONS = {
  ...api.pairOperations,
  ...api.draftOperations,
  ...api.stateOperations,
  ...api.forceOperations,
  ...api.clockOperations,
  ...api.historyOperations,
  ...api.generateOperations,
  ...api.explainOperations,
  ...api.verifyOperations,
  ...api.sandboxOperations,
  ...api.holoserveOperations,
  ...api.serverOperations,
}

type Declared = typeof OPERATIONS

export type OperationName = keyof Declared

/** The parameters in an operation's path. */
export type ParamsOf<Name> = Name extends `${string}${':' | '*'}${infer Rest}`
  ? Record<Rest extends `${infer Parameter}/${string}` ? Parameter : Rest, string>
  : unknown

type InputSchema<Name extends OperationName> = Declared[Name] extends { input: infer Schema } ? Schema : z.ZodUnknown

/** What a caller gives: the parameters in the path, and the others. */
export type InputOf<Name extends OperationName> = ParamsOf<Name> & z.input<InputSchema<Name>>

/** What its handler gets. */
export type CheckedInput<Name extends OperationName> = ParamsOf<Name> & z.output<InputSchema<Name>>

/** All that its handler may answer. Undefined if that is not JSON. */
export type JsonOf<Name extends OperationName> =
  Declared[Name]['answer'] extends z.ZodType<infer Json> ? Json : undefined

/** What a caller gets. */
export type AnswerOf<Name extends OperationName> = Declared[Name] extends { usualAnswer: z.ZodType<infer Usual> }
  ? Usual
  : JsonOf<Name>

/** The input as arguments: none where it takes none, and optional where all of it is. */
export type InputArguments<Name extends OperationName> =
  unknown extends InputOf<Name>
    ? [input?: undefined]
    : object extends InputOf<Name>
      ? [input?: InputOf<Name>]
      : [input: InputOf<Name>]
