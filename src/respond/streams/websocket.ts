import { textReply } from '../fixed-reply.js'
import { compileHeaders } from '../headers.js'
import type { ResponseKind } from '../responder.js'
import { compileMessages, compileRule } from './websocket-rules.js'

export const websocketResponse: ResponseKind = (definition, tools) => {
  const { open = [], on = [] } = definition.websocket ?? {}
  const script = {
    open: compileMessages(open, ['websocket', 'open'], tools),
    rules: on.map((rule, index) => compileRule(rule, ['websocket', 'on', index], tools)),
  }
  const headers = compileHeaders(definition.headers, ['headers'], tools)
  return {
    async serve(exchange) {
      if (exchange.upgrade) {
        const { acceptWebSocket } = await import('./accept-websocket.js')
        return acceptWebSocket(exchange, exchange.upgrade, headers(exchange.scene), script)
      }
      const refusal = textReply(426, 'this is a WebSocket; connect to it with a WebSocket client over HTTP/1.1\n')
      return { ...refusal, headers: { ...refusal.headers, Upgrade: 'websocket' } }
    },
  }
}
