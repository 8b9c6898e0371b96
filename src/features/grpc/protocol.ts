import type { Protocol } from '../../engine/hooks/protocol.js'
import { messageOf } from '../../system/errors.js'
import { ServedCall } from './call/serve-call.js'
import { isHealthCheck } from './health.js'
import { protoFolderOf } from './protos/proto-folder.js'
import { isReflection, reflect } from './reflection/reflect.js'
import { dialectOf } from './wire/dialect.js'

const METHOD_PATH = /^\/[\w.]+\/\w+$/

export const grpcProtocol: Protocol = {
  name: 'gRPC',
  claim(request, headers, parts) {
    const dialect = dialectOf(request, headers['content-type'])
    if (!dialect) return undefined
    const { path } = request
    const folder = protoFolderOf(parts)
    const isMarked =
      dialect.protocol !== 'connect-unary' ||
      'connect-protocol-version' in headers ||
      /[?&]connect=v1/.test(request.url)
    // Any API is sent JSON, and its requests must not wait for a look at the disk.
    if (!isMarked && !folder.knows(path.slice(1)) && !isHealthCheck(path.slice(1))) return undefined
    if (dialect.protocol !== 'grpc' && !METHOD_PATH.test(path)) return undefined
    try {
      const method = folder.methodForCall(path.slice(1), parts)
      if (dialect.protocol === 'connect-unary' && (method.takesStream || method.givesStream)) return undefined
      if (!isReflection(method)) return (call) => new ServedCall(call, dialect).askPairs(method)
      const protos = folder.current()
      return (call) => {
        const served = new ServedCall(call, dialect)
        // Without files of its own, mockctl has less to tell than the upstream has.
        if (folder.wasEmpty && call.hasFallback)
          return served.askUndecoded(new Error('there is no .proto file under fixtures/protos'))
        return served.answerEach(method, (asked) => reflect(asked, protos))
      }
    } catch (error) {
      // A project without .proto files may answer the protocols of browsers with plain pairs.
      if (dialect.protocol !== 'grpc' && folder.wasEmpty) return undefined
      return (call) => new ServedCall(call, dialect).askUndecoded(new Error(messageOf(error)))
    }
  },
}
