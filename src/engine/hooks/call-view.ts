import type { ShownRequest } from '../../api/index.js'
import type { Value } from '../../value/value.js'

/** How the dashboard shows a protocol's call. It runs in the browser. */
export interface CallView {
  /** Shown instead of the method. Such a call is not plain HTTP, so it cannot be sent again or copied as curl. */
  verb?: string
  /** What the protocol calls a body and the headers. */
  titles?: { body: string; headers: string }
  /** Parts of the request, by title, that read better than its body. */
  parts?: Record<string, string>
  /** Failures that the answer reports inside a 200. */
  errors?: { title: string; in(body: string): Value[] }
}

/** Undefined for a request of another protocol. */
export type CallViewer = (request: ShownRequest) => CallView | undefined
