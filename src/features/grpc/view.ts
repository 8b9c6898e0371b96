import type { CallViewer } from '../../engine/hooks/call-view.js'

export const viewGrpc: CallViewer = ({ headers }) =>
  /^application\/(grpc|connect\+|proto$)/i.test(headers['content-type'] ?? '') || 'connect-protocol-version' in headers
    ? { verb: 'gRPC', titles: { body: 'Message', headers: 'Metadata' } }
    : undefined
