import type { Field } from 'protobufjs'
import { jsonNameOf, shapeOf } from '../../features/grpc/messages/fields.js'
import { sampleMessage } from '../../features/grpc/messages/sample.js'
import { protoFolderOf } from '../../features/grpc/protos/proto-folder.js'
import type { Method } from '../../features/grpc/protos/protos.js'
import { dialectOf } from '../../features/grpc/wire/dialect.js'
import type { Value, ValueMap } from '../../value/value.js'
import { isSecretName } from '../sensitive-names.js'
import type { Drafter, ProtocolDraft } from './drafter.js'

/** One pair for each method, with a message of the right type. Fields that the request also has are echoed. */
export const draftGrpc: Drafter = (request, project): ProtocolDraft | undefined => {
  const dialect = dialectOf(request, request.headers['content-type'])
  if (
    !dialect ||
    (dialect.protocol === 'connect-unary' && !request.raw.decodedTo && !request.headers['connect-protocol-version'])
  )
    return undefined
  const name = request.path.slice(1)
  let method: Method
  try {
    method = protoFolderOf(project).methodForCall(name, project)
  } catch {
    // Without its .proto file there is no message to write, but a status needs none.
    if (dialect.protocol === 'connect-unary') return undefined
    return {
      request: {},
      response: { grpc: { status: 'UNIMPLEMENTED', details: `fixtures/protos does not declare ${name}` } },
    }
  }
  const message = sampleMessage(method.output, (field) => echoOf(field, method))
  const isList = method.givesStream && !method.takesStream
  const answer: ValueMap = isList ? { messages: [message] } : { message }
  return { request: { grpc: name }, response: { grpc: answer }, omits: ['method', 'path'] }
}

function echoOf(field: Field, { input, takesStream, givesStream }: Method): Value | undefined {
  const name = jsonNameOf(field)
  const asked = shapeOf(input).fields.get(name)
  const isAlike = asked?.type === field.type && asked.repeated === field.repeated && !asked.map && !field.map
  const isEchoed = isAlike && !field.required && (givesStream || !takesStream) && !isSecretName(name)
  return isEchoed ? `{{request.json.${name}}}` : undefined
}
