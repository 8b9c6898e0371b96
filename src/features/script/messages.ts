import type { MessagePort } from 'node:worker_threads'

// What the server and the thread that runs a project's code say to each other.

export interface ThreadData {
  port: MessagePort
  /** Rises with each report, for a server that waits without its event loop. */
  reportCount: Int32Array
}

export interface CodePlace {
  path: string
  line: number
}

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
