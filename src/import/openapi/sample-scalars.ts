import RandExp from 'randexp'
import { schemaRegex } from '../../openapi/json-schema-writer.js'
import { keywordIn } from '../../openapi/schema-parts.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { plausibleValue, textOfFormat } from '../../value/plausible/plausible-value.js'
import { seededRandom } from '../../value/random.js'
import { isNumeric, type Numeric } from '../../value/value.js'

// `serial` tells apart the items of a list that must be unique.

const LONGEST_TEXT = 10_000
const PATTERN_ATTEMPTS = 60

export function lowestOf(parts: SpecNode[], keyword: string): number {
  return Math.min(...keywordIn(parts, keyword).flatMap(({ number }) => number ?? []))
}

export function highestOf(parts: SpecNode[], keyword: string): number {
  return Math.max(...keywordIn(parts, keyword).flatMap(({ number }) => number ?? []))
}

export function sampleString(parts: SpecNode[], serial: number, name: string): string {
  const shortest = Math.min(Math.max(0, highestOf(parts, 'minLength')), LONGEST_TEXT)
  const longest = lowestOf(parts, 'maxLength')
  const format = keywordIn(parts, 'format')[0]?.text ?? ''
  const formatted = textOfFormat(format, serial + 1)
  const suffix = serial > 0 ? String(serial + 1) : ''
  const plain = formatted ?? 'string'.padEnd(shortest, 'string').slice(0, Math.max(0, longest - suffix.length)) + suffix
  const patterns = keywordIn(parts, 'pattern').flatMap(({ text }) => schemaRegex(text ?? '') ?? [])
  const fits = (text: string): boolean =>
    text.length >= shortest && text.length <= longest && patterns.every((pattern) => pattern.test(text))
  const named = String(plausibleValue({ name, kind: 'text', format }))
  // Not every such value differs from one serial to the next.
  if (serial === 0 && fits(named)) return named
  const [pattern] = patterns
  return !pattern || fits(plain) ? plain : (sampleMatching(pattern, serial, shortest, fits) ?? plain)
}

/** Seeded, so that the same description always gives the same files. */
export function sampleMatching(
  pattern: RegExp,
  serial: number,
  shortest = 0,
  fits = (text: string): boolean => pattern.test(text),
): string | undefined {
  try {
    const random = seededRandom(String(serial))
    const generator = new RandExp(pattern)
    for (let attempt = 0; attempt < PATTERN_ATTEMPTS; attempt++) {
      generator.max = attempt % 2 === 0 ? 4 : 4 + 2 * shortest
      generator.randInt = (from, to) => from + Math.floor(random() * (Math.min(to - from, LONGEST_TEXT) + 1))
      const text = generator.gen()
      if (fits(text)) return text
    }
  } catch {
    // The generator does not know all of JavaScript's regex syntax.
  }
  return undefined
}

/** What the name suggests or else 1, or the allowed number nearest to it. */
export function sampleNumber(parts: SpecNode[], isInteger: boolean, serial: number, name: string): Numeric {
  const openBounds = (inclusive: string, exclusive: string): number[] =>
    parts.flatMap((part) => part.get(part.is(exclusive) ? inclusive : exclusive).number ?? [])
  const above = Math.max(...openBounds('minimum', 'exclusiveMinimum'))
  const below = Math.min(...openBounds('maximum', 'exclusiveMaximum'))
  const [least, most] = [highestOf(parts, 'minimum'), lowestOf(parts, 'maximum')]
  const [low, high] = [Math.max(above, least), Math.min(below, most)]
  const multiple = highestOf(parts, 'multipleOf')
  const step = multiple > 0 && (!isInteger || Number.isInteger(multiple)) ? multiple : 1
  const wanted = Number(plausibleValue({ name, kind: 'float', format: keywordIn(parts, 'format')[0]?.text }))
  const start = Math.ceil(Math.min(Math.max(wanted, low), high) / step)
  const onSteps = [serial, serial + 1, -serial, -serial - 1].map((offset) =>
    Number(((start + offset) * step).toPrecision(15)),
  )
  const fits = (number: number): boolean => number > above && number >= least && number < below && number <= most
  const number = [...onSteps, (low + high) / 2, low, high].find(fits) ?? 1
  // A bound beyond 2^53 keeps its digits.
  const bound = ['minimum', 'maximum']
    .flatMap((keyword) => keywordIn(parts, keyword))
    .find((node) => node.number === number)
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && isNumeric(bound?.value) ? bound.value : number + 0
}
