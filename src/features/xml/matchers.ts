import type { Element } from '@xmldom/xmldom'
import type { Mismatch } from '../../api/index.js'
import { anyResult } from '../../language/match/any-result.js'
import type { Matcher } from '../../language/match/matcher.js'
import { mismatch } from '../../language/match/mismatch.js'
import { messageOf } from '../../system/errors.js'
import { child, type Value } from '../../value/value.js'
import { ANY_NAMESPACE, asEqual, asSubset, constraintsOf } from './compare-xml.js'
import { type Namespaces, parseXml, readXml, refuseIfUnsafe } from './document.js'
import { soapPayload } from './soap.js'
import { compileXPath } from './xpath.js'

// These match text that holds XML. Their `test` throws a 400 for a document that is beyond the limits.

export function xpathMatcher(query: string, expected: Value, inner: Matcher, namespaces: Namespaces): Matcher {
  const { select, unbound } = compileXPath(query, namespaces)
  if (unbound.length > 0)
    throw new Error(`the prefix "${unbound[0]}" is not under "namespaces"; bind it there, or leave it out`)
  // A pretty-printer puts white space around a text, which counts only where the pattern has it too.
  const keepsSpace = typeof expected === 'string' && expected !== expected.trim()
  return refusingUnsafe(
    anyResult(expected, inner, (text) => {
      const { document } = readXml(String(text))
      return document && select(document).map((result) => (keepsSpace ? result : result.trim()))
    }),
  )
}

export function xmlMatcher(written: Value, namespaces: Namespaces): Matcher {
  const exact = child(written, '$exact')
  const compare = exact === undefined ? asSubset : asEqual
  const expected = parsePattern(String(exact ?? written), namespaces)
  const explain = (text: Value | undefined, field: string): Mismatch[] => {
    const root = readXml(String(text)).document?.documentElement
    if (!root) return [mismatch(field, written, text)]
    const payload = exact === undefined && expected.localName !== 'Envelope' ? soapPayload(root) : undefined
    const actual = payload?.find(({ localName }) => localName === expected.localName) ?? payload?.[0] ?? root
    return compare(expected, actual, `${field} /${expected.localName}`)
  }
  const constraints = constraintsOf(expected) + Number(exact !== undefined)
  return refusingUnsafe({ test: (text) => explain(text, '').length === 0, explain, constraints })
}

function parsePattern(text: string, namespaces: Namespaces): Element {
  const prefixes = Array.from(text.matchAll(/[<\s](?!xml(?:ns)?:)([\p{L}_][\p{L}\d_.-]*):/gu), ([, prefix]) => prefix)
  const unbound = Object.fromEntries(prefixes.map((prefix) => [prefix, ANY_NAMESPACE]))
  try {
    return parseXml(text, { ...unbound, ...namespaces }).documentElement as Element
  } catch (error) {
    throw new Error(`this is not well-formed XML: ${messageOf(error)}`)
  }
}

function refusingUnsafe(matcher: Matcher): Matcher {
  return {
    ...matcher,
    test(text) {
      refuseIfUnsafe(String(text))
      return matcher.test(text)
    },
  }
}
