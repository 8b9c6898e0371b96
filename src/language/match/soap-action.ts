import { headerParameter } from '../../request/body-parts.js'
import type { MockRequest } from '../../request/mock-request.js'
import { rootPartOf } from '../../request/root-part.js'
import { isMap, mapValues, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import type { FieldPattern } from './field.js'

export const SOAP_ACTION = 'soapaction'

/** SOAP asks for quotes around this header's value, and half of all clients leave them out. */
export function soapActionPattern(written: Value): FieldPattern {
  const expected = withoutQuotes(written)
  // A quote that is left, as in a regex, is looked for.
  const seesQuotes = [...stringsIn(expected)].some((text) => text.includes('"'))
  return {
    name: 'headers',
    source: seesQuotes ? 'soapaction as sent' : 'soapaction',
    mode: 'text',
    expected: { [SOAP_ACTION]: expected },
    read(request): ValueMap {
      const sent = soapActionOf(request)
      return sent === undefined ? request.headers : { [SOAP_ACTION]: seesQuotes ? sent : withoutQuotes(sent) }
    },
  }
}

/** SOAP 1.2 moved the action into the Content-Type. With attachments, that may be the root part's, or lie in a parameter. */
export function soapActionOf(request: MockRequest): string | undefined {
  const { headers, mediaType } = request
  const [sent, type] = [headers[SOAP_ACTION], headers['content-type']]
  if (mediaType === 'application/soap+xml') return sent ?? actionIn(type)
  if (mediaType !== 'multipart/related') return sent
  return sent ?? innerActionIn(type) ?? innerActionIn(rootPartOf(request)?.contentType)
}

function actionIn(contentType = ''): string | undefined {
  return /;\s*action\s*=\s*("[^"]*"|[^\s;]*)/i.exec(contentType)?.[1]
}

function innerActionIn(contentType: string | undefined): string | undefined {
  const inner = ['start-info', 'startinfo', 'type'].map((name) => actionIn(headerParameter(contentType, name)))
  return inner.find((action) => action !== undefined) ?? actionIn(contentType)
}

export function withoutQuotes(pattern: Value): Value {
  if (typeof pattern === 'string') return pattern.replace(/^"([^"]*)"$/, '$1')
  if (Array.isArray(pattern)) return pattern.map(withoutQuotes)
  if (!isMap(pattern)) return pattern
  return mapValues(pattern, (value, key) => (key === '$regex' || key === '$contains' ? value : withoutQuotes(value)))
}
