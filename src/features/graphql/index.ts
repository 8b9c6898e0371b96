import { defineFeature } from '../../engine/feature.js'
import { batchCarrier } from './batch.js'
import { recognisedCall } from './call.js'
import { persistedCarrier } from './persisted.js'
import { describeCall, graphqlField } from './request-field.js'
import { graphqlKind } from './response-kind.js'
import { socketCarrier } from './socket-carrier.js'

export const graphql = defineFeature({
  fields: { graphql: graphqlField },
  kinds: { graphql: graphqlKind },
  requestValues: { graphql: { read: ({ request }) => describeCall(request), needsBody: true } },
  protocol: {
    name: 'GraphQL',
    carriers: [batchCarrier, socketCarrier, persistedCarrier],
    operationOf(request) {
      const call = recognisedCall(request)
      return call && (call.name ?? call.fieldNames[0])
    },
  },
})
