import { charsetOf, encodeText, isForeignCharset } from '../data/charset.js'
import { stringifyJson } from '../data/stringify-json.js'
import type { ResponseDefinition } from '../pair/schema/response.js'
import type { Scene } from '../request/scene.js'
import { type Destination, destinationOf } from '../template/escape.js'
import type { Render } from '../template/expression.js'
import { contentTypeOf } from './content-type.js'
import { BYTES_TYPE, fixedReply, JSON_TYPE, TEXT_TYPE } from './fixed-reply.js'
import { compileHead } from './head.js'
import { headerOf } from './headers.js'
import type { Reply, Responder, ResponseKind } from './responder.js'
import type { ResponseTools } from './response-tools.js'

// The kinds whose whole body is known when the response is chosen.

export const jsonResponse: ResponseKind = (definition, tools) => {
  const json = tools.value(definition.json ?? null, ['json'])
  const render: Render = (scene) => stringifyJson(json(scene))
  return textResponder(definition, tools, JSON_TYPE, tools.hasTemplate(definition.json), () => render)
}

export const bodyResponse: ResponseKind = (definition, tools) =>
  textResponder(definition, tools, TEXT_TYPE, tools.hasTemplate(definition.body), (destination) =>
    tools.text(definition.body, ['body'], destination),
  )

export const templateResponse: ResponseKind = (definition, tools) => {
  const found = tools.attempt(['template'], () => {
    const { name, template } = tools.project.templates.find(definition.template ?? '')
    if (definition.render === false) return { name, rendererFor: () => () => template.source }
    for (const { message } of template.inspection.rootErrors) {
      tools.report({ at: ['template'], message: `in the template "${name}": ${message}` })
    }
    const partials = tools.link(template)
    return { name, rendererFor: (destination: Destination) => template.renderer(destination, partials) }
  })
  if (!found) return emptyResponse(definition, tools)
  return textResponder(definition, tools, contentTypeOf(found.name) ?? TEXT_TYPE, true, found.rendererFor)
}

export const base64Response: ResponseKind = (definition, tools) => {
  const encoded = (definition.base64 ?? '').replace(/\s/g, '')
  if (/[^\w+/-]/.test(encoded.replace(/={1,2}$/, '')) || encoded.length % 4 === 1) {
    tools.report({ at: ['base64'], message: 'this is not valid base64' })
  }
  const bytes = Buffer.from(encoded, 'base64')
  const head = compileHead(definition, tools, BYTES_TYPE)
  return responder(definition, tools, false, (scene) => fixedReply(head(scene), bytes))
}

export const emptyResponse: ResponseKind = (definition, tools) => {
  const head = compileHead(definition, tools)
  const declared = headerOf(definition.headers, 'content-length')
  // An answer to HEAD may state the length that a GET would have.
  const length = declared && /^\d+$/.test(declared) ? declared : undefined
  return responder(definition, tools, length !== undefined, (scene) => {
    const reply = fixedReply(head(scene))
    if (length && scene.request.method === 'HEAD') reply.headers['Content-Length'] = length
    return reply
  })
}

function textResponder(
  definition: ResponseDefinition,
  tools: ResponseTools,
  defaultType: string,
  varies: boolean,
  rendererFor: (destination: Destination) => Render,
): Responder {
  const head = compileHead(definition, tools, defaultType)
  const bodyFor = (type: string | undefined): ((scene: Scene) => string | Buffer) => {
    const render = rendererFor(destinationOf(type))
    const charset = charsetOf(type)
    return isForeignCharset(charset) ? (scene) => encodeText(render(scene), charset) : render
  }
  const writtenType = headerOf(definition.headers, 'content-type') ?? defaultType
  const body = bodyFor(writtenType)
  const typeVaries = tools.hasTemplate(writtenType)
  return responder(definition, tools, varies, (scene) => {
    const rendered = head(scene)
    return fixedReply(rendered, (typeVaries ? bodyFor(headerOf(rendered.headers, 'content-type')) : body)(scene))
  })
}

/** A response with no template in it is built once. */
function responder(
  definition: ResponseDefinition,
  tools: ResponseTools,
  varies: boolean,
  build: (scene: Scene) => Reply,
): Responder {
  if (varies || tools.hasTemplate([definition.status, definition.headers])) return { build }
  return new StaticResponder(build)
}

class StaticResponder {
  #reply: Reply | undefined

  constructor(private readonly make: (scene: Scene) => Reply) {}

  build(scene: Scene): Reply {
    if (this.#reply) return this.#reply
    const { status, headers, body } = this.make(scene)
    // A string that was put together from pieces is copied into one.
    this.#reply = { status, headers, body: typeof body === 'string' ? Buffer.from(body).toString() : body }
    return this.#reply
  }
}
