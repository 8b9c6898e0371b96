import { z } from 'zod'
import type { Context } from '../../language/context.js'
import { type Destination, destinationOf } from '../../language/template/escape.js'
import type { Render } from '../../language/template/expression.js'
import { charsetOf, encodeText, isForeignCharset } from '../../value/charset.js'
import { anyValue, text } from '../../value/schema.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { contentTypeOf } from './content-type.js'
import { BYTES_TYPE, fixedReply, JSON_TYPE, TEXT_TYPE } from './fixed-reply.js'
import { compileHead } from './head.js'
import { headerOf } from './headers.js'
import type { Reply, Responder } from './responder.js'
import { defineKind } from './response-kind.js'
import type { ResponseTools } from './response-tools.js'

// The kinds whose whole body is known when the response is chosen.

export const jsonKind = defineKind({
  schema: anyValue.describe('A JSON body.'),
  compile(written, tools) {
    const json = tools.value(written, ['json'])
    const render: Render = (context) => stringifyJson(json(context))
    return textResponder(tools, JSON_TYPE, tools.hasTemplate(written), () => render)
  },
})

export const bodyKind = defineKind({
  schema: text.nullable().describe('A text body.'),
  compile: (written, tools) =>
    textResponder(tools, TEXT_TYPE, tools.hasTemplate(written), (destination) =>
      tools.text(written, ['body'], destination),
    ),
})

export const templateKind = defineKind({
  schema: z.string().describe('A Handlebars file under templates/.'),
  compile(written, tools) {
    const found = tools.attempt(['template'], () => {
      const { name, template: parsed } = tools.project.templates.find(written)
      const template = tools.withOwnNames(parsed)
      if (tools.response.render === false) return { name, rendererFor: () => () => template.source }
      for (const { message } of template.inspection.rootErrors) {
        tools.report({ at: ['template'], message: `in the template "${name}": ${message}` })
      }
      const partials = tools.link(template, ['template'])
      tools.checkPlaceholders(template.source, ['template'])
      return { name, rendererFor: (destination: Destination) => template.renderer(destination, partials) }
    })
    if (!found) return emptyResponder(tools)
    return textResponder(tools, contentTypeOf(found.name) ?? TEXT_TYPE, true, found.rendererFor)
  },
})

export const base64Kind = defineKind({
  schema: z.string().describe('A binary body.'),
  compile(written, tools) {
    const encoded = written.replace(/\s/g, '')
    if (/[^\w+/-]/.test(encoded.replace(/={1,2}$/, '')) || encoded.length % 4 === 1) {
      tools.report({ at: ['base64'], message: 'this is not valid base64' })
    }
    const bytes = Buffer.from(encoded, 'base64')
    const head = compileHead(tools, BYTES_TYPE)
    return responder(tools, false, (context) => fixedReply(head(context), bytes))
  },
})

export function emptyResponder(tools: ResponseTools): Responder {
  const head = compileHead(tools)
  const declared = headerOf(tools.response.headers, 'content-length')
  // An answer to HEAD may state the length that a GET would have.
  const length = declared && /^\d+$/.test(declared) ? declared : undefined
  return responder(tools, length !== undefined, (context) => {
    const reply = fixedReply(head(context))
    if (length && context.request.method === 'HEAD') reply.headers['Content-Length'] = length
    return reply
  })
}

export function textResponder(
  tools: ResponseTools,
  defaultType: string,
  varies: boolean,
  rendererFor: (destination: Destination) => Render,
): Responder {
  const head = compileHead(tools, defaultType)
  const bodyFor = (type: string | undefined): ((context: Context) => string | Buffer) => {
    const render = rendererFor(destinationOf(type))
    const charset = charsetOf(type)
    return isForeignCharset(charset) ? (context) => encodeText(render(context), charset) : render
  }
  const writtenType = headerOf(tools.response.headers, 'content-type') ?? defaultType
  const body = bodyFor(writtenType)
  const typeVaries = tools.hasTemplate(writtenType)
  return responder(tools, varies, (context) => {
    const rendered = head(context)
    return fixedReply(rendered, (typeVaries ? bodyFor(headerOf(rendered.headers, 'content-type')) : body)(context))
  })
}

/** A response with no template in it is built once. */
function responder(tools: ResponseTools, varies: boolean, build: (context: Context) => Reply): Responder {
  if (varies || tools.hasTemplate([tools.response.status, tools.response.headers])) return { build }
  return new StaticResponder(build)
}

class StaticResponder {
  /** Replaced at the first call, which lets go of all that it was made from. */
  #reply: Reply | ((context: Context) => Reply)

  constructor(make: (context: Context) => Reply) {
    this.#reply = make
  }

  build(context: Context): Reply {
    if (typeof this.#reply !== 'function') return this.#reply
    const { status, headers, body } = this.#reply(context)
    // A string that was put together from pieces is copied into one.
    this.#reply = { status, headers, body: typeof body === 'string' ? Buffer.from(body).toString() : body }
    return this.#reply
  }
}
