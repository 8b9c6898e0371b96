import { loadOnDemand } from '../../system/load-on-demand.js'

export const protobuf = loadOnDemand<typeof import('protobufjs')>('protobufjs')
export const protojson = loadOnDemand<typeof import('protobufjs/ext/protojson.js')>('protobufjs/ext/protojson.js')
export const textformat = loadOnDemand<typeof import('protobufjs/ext/textformat.js')>('protobufjs/ext/textformat.js')
