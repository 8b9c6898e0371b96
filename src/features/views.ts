import type { CallView, CallViewer } from '../engine/hooks/call-view.js'
import { viewGraphql } from './graphql/view.js'
import { viewGrpc } from './grpc/view.js'

// Apart from features.ts, since the dashboard takes these to the browser.

const viewSocket: CallViewer = ({ headers }) => (/websocket/i.test(headers.upgrade ?? '') ? { verb: 'WS' } : undefined)

export function callViewOf(request: Parameters<CallViewer>[0]): CallView {
  return viewGrpc(request) ?? viewSocket(request) ?? viewGraphql(request) ?? {}
}
