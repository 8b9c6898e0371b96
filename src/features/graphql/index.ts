import { defineFeature } from '../../engine/feature.js'
import { batchCarrier } from './batch.js'
import { recognisedCall } from './call.js'
import { requestsOutsideSchema } from './check-request.js'
import { persistedCarrier } from './persisted.js'
import { CALL_KEYS, describeCall, graphqlField } from './request-field.js'
import { graphqlKind } from './response-kind.js'
import { socketCarrier } from './socket-carrier.js'

export const graphql = defineFeature({
  fields: { graphql: graphqlField },
  kinds: { graphql: graphqlKind },
  requestValues: { graphql: { read: ({ request }) => describeCall(request), needsBody: true, keys: CALL_KEYS } },
  checkProject: requestsOutsideSchema,
  protocol: {
    name: 'GraphQL',
    carriers: [batchCarrier, socketCarrier, persistedCarrier],
    operationOf(request) {
      const call = recognisedCall(request)
      return call && (call.name ?? call.fieldNames[0])
    },
  },
})
