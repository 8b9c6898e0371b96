import type { Attr, Element, Node } from '@xmldom/xmldom'
import type { Mismatch } from '../../api/index.js'
import { mismatch } from '../../language/match/mismatch.js'
import { compareText } from '../../value/compare.js'
import { unmatched } from '../../value/distinct-matches.js'
import { childElements } from './document.js'

/** What a pattern's prefix stands for if nothing binds it. */
export const ANY_NAMESPACE = 'urn:mockctl:any-namespace'
const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance'

/** `path` names the actual element in the mismatches. None means that it matches. */
export type Comparison = (expected: Element, actual: Element, path: string) => Mismatch[]

/** Each child of the pattern needs a child of its own, in any order. An element with no text asks for none. */
export const asSubset: Comparison = (expected, actual, path) => {
  if (!hasName(actual, expected)) return [otherName(expected, actual, path)]
  const found = attributeMismatches(expected, actual, path)
  const text = ownText(expected)
  if (text !== '' && text !== ownText(actual)) found.push(mismatch(path, text, ownText(actual)))
  const [wanted, children] = [childElements(expected), childElements(actual)]
  // Each couple is compared once. Doing it again for the reasons would double the work at every level.
  const rows = wanted.map((one) => ({
    one,
    reasons: children.map((child) =>
      child.localName === one.localName ? asSubset(one, child, `${path}/${one.localName}`) : undefined,
    ),
  }))
  const left = unmatched(rows, [...children.keys()], ({ reasons }, place) => reasons[place]?.length === 0)
  const leftRows = rows.filter((_, index) => left.includes(index))
  return [...found, ...leftRows.flatMap(({ one, reasons }) => nearestOf(reasons, one, `${path}/${one.localName}`))]
}

/** Nothing may be added. Siblings of one name keep their order. */
export const asEqual: Comparison = (expected, actual, path) => {
  if (!hasName(actual, expected)) return [otherName(expected, actual, path)]
  const found = attributeMismatches(expected, actual, path)
  for (const extra of attributesOf(actual).filter((one) => !attributesOf(expected).some((own) => hasName(one, own))))
    found.push(mismatch(`${path}/@${extra.localName}`, { $present: false }, extra.value))
  if (ownText(expected) !== ownText(actual)) found.push(mismatch(path, ownText(expected), ownText(actual)))
  const [wanted, children] = [childElements(expected), childElements(actual)]
  if (String(namesOf(wanted).sort()) !== String(namesOf(children).sort()))
    return [...found, mismatch(`${path}/*`, namesOf(wanted), namesOf(children))]
  const sorted = children.sort(byName)
  const inner = wanted
    .sort(byName)
    .flatMap((one, at) => asEqual(one, sorted[at] as Element, `${path}/${one.localName}`))
  return [...found, ...inner]
}

/** How the most similar child of that name differs. */
function nearestOf(reasons: (Mismatch[] | undefined)[], expected: Element, path: string): Mismatch[] {
  const namesakes = reasons.filter((found) => found !== undefined)
  const [nearest] = namesakes.filter((found) => found.length > 0).sort((a, b) => a.length - b.length)
  const hint = namesakes.length > 0 ? `missing; the request has only ${namesakes.length} of them` : undefined
  return nearest ?? [mismatch(path, ownText(expected) || `<${expected.localName}>`, undefined, hint)]
}

function hasName(actual: Node, { localName, namespaceURI }: Node): boolean {
  if (actual.localName !== localName) return false
  return !namespaceURI || namespaceURI === ANY_NAMESPACE || namespaceURI === actual.namespaceURI
}

function otherName(expected: Element, actual: Element, path: string): Mismatch {
  return expected.localName === actual.localName
    ? mismatch(path, expected.namespaceURI, actual.namespaceURI ?? '', 'the namespace differs')
    : mismatch(path, `<${expected.localName}>`, `<${actual.localName}>`)
}

function attributeMismatches(expected: Element, actual: Element, path: string): Mismatch[] {
  return attributesOf(expected).flatMap((wanted) => {
    const namesakes = attributesOf(actual).filter((one) => hasName(one, wanted))
    // The value of xsi:type is a name, whose prefix is as free as any other.
    const textOf = (one: Attr, { namespaceURI, localName }: Attr): string =>
      namespaceURI === SCHEMA_INSTANCE && localName === 'type' ? one.value.replace(/^.*:/, '') : one.value
    if (namesakes.some((one) => textOf(one, one) === textOf(wanted, one))) return []
    return [mismatch(`${path}/@${wanted.localName}`, wanted.value, namesakes[0]?.value)]
  })
}

function attributesOf({ attributes }: Element): Attr[] {
  return Array.from(attributes).filter(({ name, prefix }) => name !== 'xmlns' && prefix !== 'xmlns')
}

/** The text directly inside an element, with each run of white space as one space. */
function ownText(element: Element): string {
  let text = ''
  for (let node = element.firstChild; node; node = node.nextSibling) {
    if (node.nodeType === node.TEXT_NODE || node.nodeType === node.CDATA_SECTION_NODE) text += node.nodeValue
  }
  return text.replace(/[ \t\r\n]+/g, ' ').trim()
}

/** A pattern that says more ranks higher. */
export function constraintsOf(element: Element): number {
  const own = 1 + attributesOf(element).length + Number(ownText(element) !== '')
  return childElements(element).reduce((sum, child) => sum + constraintsOf(child), own)
}

function namesOf(elements: Element[]): string[] {
  return elements.map(({ localName }) => localName ?? '')
}

function byName(a: Element, b: Element): number {
  return compareText(a.localName ?? '', b.localName ?? '')
}
