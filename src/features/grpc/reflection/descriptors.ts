import type { INamespace, Root, Type } from 'protobufjs'
import { loadOnDemand } from '../../../system/load-on-demand.js'
import { protobuf } from '../library.js'

const definition = loadOnDemand<INamespace>('protobufjs/google/protobuf/descriptor.json')
let root: Root | undefined

/** A message of descriptor.proto. It takes its `options` encoded, since they may hold a project's extensions. */
export function descriptorType(name: string): Type {
  root ??= protobuf().Root.fromJSON(JSON.parse(JSON.stringify(definition()), withOptionsAsBytes))
  return root.lookupType(`google.protobuf.${name}`)
}

function withOptionsAsBytes(key: string, value: { id?: number }): unknown {
  return key === 'options' && value.id !== undefined ? { id: value.id, type: 'bytes' } : value
}
