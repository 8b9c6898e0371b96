import type { Reply } from '../../../engine/respond/responder.js'
import type { Headers } from '../../../store/entries.js'
import type { RequestSource } from './request-source.js'

/** What to ask an upstream. */
export interface Question {
  url: URL
  method: string
  /** The path and query. */
  target: string
  /** Host is among them. */
  headers: Headers
  /** Undefined where the request has none. */
  body: RequestSource | undefined
  signal: AbortSignal
  /** For 103 Early Hints. */
  onHints(headers: Headers): void
}

/** An upstream's answer, whose body is still to come. */
export interface UpstreamAnswer extends Reply {
  body: AsyncIterable<Buffer>
}
