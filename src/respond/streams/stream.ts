import { charsetOf, encodeText, isForeignCharset } from '../../data/charset.js'
import { isScalar } from '../../data/value.js'
import { destinationOf } from '../../template/escape.js'
import { compileDelay } from '../delay.js'
import { TEXT_TYPE } from '../fixed-reply.js'
import { compileHead } from '../head.js'
import { headerOf, mergeHeaders } from '../headers.js'
import type { ResponseKind } from '../responder.js'
import { compileData } from './compile-data.js'
import { Playlist, type Step } from './playlist.js'

// Browsers hold back the first kilobyte of plain text to guess its type, unless told not to.
const NO_SNIFFING = { 'X-Content-Type-Options': 'nosniff' }

export const streamResponse: ResponseKind = (definition, tools) => {
  const chunks = definition.stream ?? []
  const isAllJson = chunks.length > 0 && chunks.every(({ data }) => !isScalar(data))
  const type = headerOf(definition.headers, 'content-type') ?? (isAllJson ? 'application/x-ndjson' : TEXT_TYPE)
  const charset = charsetOf(type)
  const steps = chunks.map(({ data, delay }, index): Step => {
    const content = compileData(data, ['stream', index, 'data'], tools, destinationOf(type))
    const text: typeof content = isScalar(data) ? content : (scene) => `${content(scene)}\n`
    return {
      delay: compileDelay(delay, ['stream', index, 'delay'], tools),
      render: isForeignCharset(charset) ? (scene) => encodeText(text(scene), charset) : text,
    }
  })
  const playlist = new Playlist(steps, definition.repeat)
  const head = compileHead(definition, tools, type)
  return {
    async serve(exchange) {
      const { status, headers } = head(exchange.scene)
      return { status, headers: mergeHeaders(NO_SNIFFING, headers), body: playlist.play(exchange) }
    },
  }
}
