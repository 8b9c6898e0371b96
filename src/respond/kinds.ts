import type { BodyKey } from '../pair/merge-responses.js'
import { fileResponse } from './file.js'
import { base64Response, bodyResponse, jsonResponse, templateResponse } from './inline.js'
import { proxyResponse } from './proxy.js'
import { resourceResponse } from './resource.js'
import type { ResponseKind } from './responder.js'
import { eventsResponse } from './streams/events.js'
import { streamResponse } from './streams/stream.js'
import { websocketResponse } from './streams/websocket.js'
import { tusResponse } from './tus/tus.js'
import { uploadsResponse } from './uploads/uploads.js'

export const RESPONSE_KINDS: Record<BodyKey, ResponseKind> = {
  json: jsonResponse,
  body: bodyResponse,
  base64: base64Response,
  template: templateResponse,
  file: fileResponse,
  proxy: proxyResponse,
  stream: streamResponse,
  events: eventsResponse,
  websocket: websocketResponse,
  resource: resourceResponse,
  tus: tusResponse,
  uploads: uploadsResponse,
}
