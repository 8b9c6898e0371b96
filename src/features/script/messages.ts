import type { MessagePort } from 'node:worker_threads'

// What the server and the thread that runs a project's code say to each other.

export interface ThreadData {
  port: MessagePort
  /** Rises with each report, for a server that waits without its event loop. */
  reportCount: Int32Array
  /** Brings the answer to a `read`, for which the thread waits without its event loop until `isAnswered` is set. */
  answers: MessagePort
  isAnswered: Int32Array
}

export interface CodePlace {
  path: string
  line: number
}

/** What a script can ask about at first. Answers link to further sources. */
export const SOURCES = { state: 0, resources: 1, values: 2 }

/** Asks for a member of a map or an item of a list by its id, or without a key for all entries or items. */
export interface Question {
  source: number
  key?: string
}

/** What a copy cannot carry. `owner` is an object within the same answer. */
export type Link = { owner: object } & (
  | { kind: 'hidden'; name: string; value: unknown }
  | { kind: 'relation'; name: string; source: number }
  /** The owner only holds its place. */
  | { kind: 'map' | 'list'; source: number }
)

export interface Answer {
  value: unknown
  links: Link[]
}

export type Outcome = Answer | { failure: string }

export const TOO_LATE: Outcome = { failure: 'its input can no longer be read, since the call is over' }

export type Work =
  /** `fixtures` is left out where the thread has them from its last job. */
  | { kind: 'script'; input: object; fixtures?: unknown; claim: Int32Array }
  | { kind: 'helper'; name: string; args: unknown[] }

export type Job = Work & { id: number; path: string }

export type Report =
  | { kind: 'ready' }
  /** Modules that have been read, each with its stamp. */
  | { kind: 'files'; files: [path: string, stamp: string][] }
  | { kind: 'begun'; id: number }
  /** `place` is where the function is defined. */
  | { kind: 'loaded'; id: number; place: CodePlace }
  /** The function has given a promise that takes more than this turn of the event loop. */
  | { kind: 'waiting'; id: number }
  | { kind: 'read'; id: number; question: Question }
  | { kind: 'done'; id: number; json: string | undefined; bytes?: Uint8Array }
  /** An error that nothing caught may belong to no job. */
  | { kind: 'failed'; id: number | undefined; message: string; place: CodePlace | undefined }

/** True for the first to ask: the thread, which then runs the job, or the server, which takes it back. */
export function takeClaim(claim: Int32Array): boolean {
  return Atomics.exchange(claim, 0, 1) === 0
}

export function sharedCell(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT))
}
