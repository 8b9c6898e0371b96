import { defineFeature } from '../../engine/feature.js'
import { grpcProtocol } from './protocol.js'
import { brokenProtos } from './protos/broken-protos.js'
import { grpcField } from './request-field.js'
import { grpcKind } from './response/grpc-kind.js'

export const grpc = defineFeature({
  fields: { grpc: grpcField },
  kinds: { grpc: grpcKind },
  folders: ['protos'],
  checkProject: (snapshot, isThorough) => (isThorough ? brokenProtos(snapshot) : []),
  protocol: grpcProtocol,
})
