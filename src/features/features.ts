import type { Feature } from '../engine/feature.js'
import { auth } from './auth/index.js'
import { dateTime } from './date-time/index.js'
import { graphql } from './graphql/index.js'
import { grpc } from './grpc/index.js'
import { jsonp } from './jsonp/index.js'
import { jsonpath } from './jsonpath/index.js'
import { missingFile } from './missing-file/index.js'
import { negotiation } from './negotiation/index.js'
import { operators } from './operators/index.js'
import { parts } from './parts/index.js'
import { proxy } from './proxy/index.js'
import { rateLimits } from './rate-limits/index.js'
import { resource } from './resource/index.js'
import { script } from './script/index.js'
import { statusAndTrailers } from './status-and-trailers/index.js'
import { streams } from './streams/index.js'
import { tus } from './tus/index.js'
import { uploads } from './uploads/index.js'
import { variables } from './variables/index.js'
import { webhooks } from './webhooks/index.js'
import { xml } from './xml/index.js'

export const FEATURES: readonly Feature[] = [
  streams,
  resource,
  auth,
  tus,
  uploads,
  proxy,
  webhooks,
  variables,
  missingFile,
  jsonp,
  script,
  operators,
  jsonpath,
  xml,
  negotiation,
  graphql,
  grpc,
  statusAndTrailers,
  parts,
  dateTime,
  rateLimits,
]
