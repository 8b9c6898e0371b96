import { describeOperations } from '../../api/describe.js'
import { type Operation, verifyInput } from '../../api/index.js'
import { OPERATIONS, type OperationName } from '../../api/operations.js'
import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { requestSchema } from '../../language/pair/schema/request.js'
import { VERSION } from '../../system/version.js'
import { bucketHandlers } from './bucket.js'
import { catalogHandlers } from './catalog.js'
import { clockHandlers } from './clock.js'
import { dashboardHandlers } from './dashboard.js'
import { draftHandlers } from './drafts.js'
import { eventHandlers } from './events.js'
import { explainHandlers } from './explain.js'
import { fixtureHandlers } from './fixtures.js'
import { forceHandlers } from './force.js'
import { generateHandlers } from './generate.js'
import type { Handlers } from './handler.js'
import { harHandlers } from './har.js'
import { historyHandlers } from './history.js'
import { holoserveHandlers } from './holoserve.js'
import { lifecycleHandlers } from './lifecycle.js'
import { pairHandlers } from './pairs.js'
import { writtenAs } from './replies.js'
import { resendHandlers } from './resend.js'
import { resourceHandlers } from './resources.js'
import { sandboxHandlers } from './sandboxes.js'
import { stateHandlers } from './state.js'
import { verifyHandlers } from './verify.js'

/** The operations as this server takes them, with the request keys of all its features. */
export const ROUTES: Record<OperationName, Operation> = {
  ...OPERATIONS,
  'POST /verify': { ...OPERATIONS['POST /verify'], input: verifyInput(requestSchema) },
}

export const HANDLERS: Handlers = {
  ...bucketHandlers,
  ...catalogHandlers,
  ...clockHandlers,
  ...dashboardHandlers,
  ...draftHandlers,
  ...eventHandlers,
  ...explainHandlers,
  ...fixtureHandlers,
  ...forceHandlers,
  ...generateHandlers,
  ...harHandlers,
  ...historyHandlers,
  ...holoserveHandlers,
  ...lifecycleHandlers,
  ...pairHandlers,
  ...resendHandlers,
  ...resourceHandlers,
  ...sandboxHandlers,
  ...stateHandlers,
  ...verifyHandlers,
  'GET /openapi.json': () => writtenAs(JSON_TYPE, JSON.stringify(describeOperations(ROUTES, VERSION))),
}
