import { z } from 'zod'
import type { FieldPattern, RequestField } from '../../language/match/field.js'
import type { Matcher } from '../../language/match/matcher.js'
import { compileMatcher } from '../../language/match/value-matcher.js'
import type { MockRequest } from '../../request/mock-request.js'
import { messageOf } from '../../system/errors.js'
import { anyMap, strict } from '../../value/schema.js'
import { child, entriesOf, isMap, mapValues, type Value } from '../../value/value.js'
import { type Namespaces, readXml, xmlTextOf } from './document.js'
import { xmlMatcher, xpathMatcher } from './matchers.js'

export const namespacesField: RequestField = {
  schema: z.record(z.string(), z.string()).describe('Namespace URIs by prefix, for "xpath" and "xml".'),
}

export const xpathField: RequestField = {
  schema: anyMap.describe('XPath queries of the XML body. Each holds if any of its results matches.'),
  needsBody: true,
  compile: (written, tools) =>
    entriesOf(isMap(written) ? written : {}).flatMap(([query, expected]) => {
      const at = [...tools.at, query]
      const namespaces = namespacesIn(tools.request)
      try {
        const matcher = xpathMatcher(query, expected, compileMatcher(expected, 'text', at, tools), namespaces)
        return [onBody(`xpath ${query}`, expected, matcher, namespaces)]
      } catch (error) {
        tools.report({ at, onKey: true, message: messageOf(error) })
        return []
      }
    }),
}

export const xmlField: RequestField = {
  schema: z
    .union([z.string(), strict({ $exact: z.string().describe('The whole document, with nothing added.') })])
    .describe('A subset of the XML body. White space, the order of attributes, and prefixes do not count.'),
  needsBody: true,
  compile(written, { request }) {
    const namespaces = namespacesIn(request)
    return [onBody('xml', written, xmlMatcher(written, namespaces), namespaces)]
  },
}

export function namespacesIn(request: Value | undefined): Namespaces {
  const written = child(request, 'namespaces')
  return isMap(written) ? mapValues(written, String) : {}
}

function onBody(name: string, expected: Value, matcher: Matcher, namespaces: Namespaces): FieldPattern {
  const source = JSON.stringify([name, namespaces])
  return { name, source, mode: 'text', expected, matcher, read: xmlTextOf, whyUnreadable }
}

function whyUnreadable(request: MockRequest): string | undefined {
  const { error } = readXml(xmlTextOf(request))
  return error && `the body is not read as XML: ${error.message}`
}
