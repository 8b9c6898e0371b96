import { jsonIn } from '../../../value/parse-json.js'
import type { Value } from '../../../value/value.js'
import { unsupported } from '../../conversion/unsupported.js'
import type { Step, Test } from './syntax.js'

const STRING = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"/sy
const QUOTED_KEY = new RegExp(`\\[\\s*(${STRING.source})\\s*\\]`, 'sy')
const SELECTOR = new RegExp(`\\[((?:${STRING.source}|[\\d\\s:,-])+)\\]`, 'sy')
const bracketed = (inner: string): string => `[[{](?:${STRING.source}|[^'"[\\]{}]${inner})*[\\]}]`
/** Text, a word or a number, or a list or a map of up to three levels. */
const LITERAL = new RegExp(`\\s*(${STRING.source}|${bracketed(`|${bracketed(`|${bracketed('')}`)}`)}|[\\w.+-]+)`, 'sy')
const SIGN = /\s*(===?|!==?|=~|[<>]=?|(?:n?in|subsetof|anyof|noneof|size|empty|contains)\b)/iy
const KEY = /[^.[(\s]+/y
const KEY_IN_FILTER = /[^.[()\s=!<>&|]+/y
const MIRRORED = new Map(Object.entries({ '<': '>', '>': '<', '<=': '>=', '>=': '<=', in: 'contains' }))
const DEEPEST = 50

export function parseJayway(path: string): Step[] {
  return new Parser(path.trim()).whole()
}

class Parser {
  readonly #text: string
  #at = 1
  #depth = 0
  #isRootFilter = false

  constructor(private readonly written: string) {
    this.#text = /^[$@]/.test(written) ? written : `$.${written}`
  }

  whole(): Step[] {
    const steps = this.#steps(KEY)
    return this.#at === this.#text.length ? steps : this.#refuse()
  }

  #steps(keyPattern: RegExp): Step[] {
    const steps: Step[] = []
    for (;;) {
      const dots = this.#take(/\.\.?/y)
      if (dots === '..') steps.push({ kind: 'descent' })
      if (keyPattern === KEY) this.#isRootFilter = steps.length === 0
      const step = this.#bracketed() ?? (dots ? this.#named(keyPattern) : undefined)
      if (!step) return steps
      steps.push(step)
    }
  }

  #named(keyPattern: RegExp): Step {
    if (this.#take(/(?:length|size)\(\)/y)) return { kind: 'length' }
    const key = this.#take(keyPattern) ?? this.#refuse()
    return key === '*' ? { kind: 'wildcard' } : { kind: 'key', key }
  }

  #bracketed(): Step | undefined {
    if (this.#take(/\[\s*\*\s*\]/y)) return { kind: 'wildcard' }
    if (this.#take(/\[\s*\?\s*(?=\()/y)) {
      const test = this.#any()
      return this.#take(/\s*\]/y) ? { kind: 'filter', test } : this.#refuse()
    }
    const key = this.#take(QUOTED_KEY)
    if (key) return { kind: 'key', key: unquoted(key) }
    const text = this.#take(SELECTOR)?.trim()
    if (text === undefined) return undefined
    return /^\d{1,3}$/.test(text) ? { kind: 'index', index: Number(text) } : { kind: 'selector', text }
  }

  #any(): Test {
    if (++this.#depth > DEEPEST) this.#refuse()
    const test = this.#joined('any', /\s*\|\|/y, () => this.#joined('all', /\s*&&/y, () => this.#single()))
    this.#depth--
    return test
  }

  #joined(kind: 'all' | 'any', sign: RegExp, part: () => Test): Test {
    const parts = [part()]
    while (this.#take(sign)) parts.push(part())
    return parts.length === 1 ? (parts[0] as Test) : { kind, parts }
  }

  #single(): Test {
    const isNegated = this.#take(/\s*!/y)
    const isGroup = this.#take(/\s*\(/y)
    const test = isGroup ? this.#any() : this.#comparison()
    if (isGroup && !this.#take(/\s*\)/y)) this.#refuse()
    return isNegated ? { kind: 'not', test } : test
  }

  #comparison(): Test {
    const path = this.#path()
    if (path) {
      const sign = this.#sign()
      return { kind: 'comparison', path, sign, operand: sign ? this.#operand(sign) : null }
    }
    const operand = this.#operand('==')
    const sign = this.#sign() ?? this.#refuse()
    if (!MIRRORED.has(sign) && sign !== '==' && sign !== '!=') this.#refuse()
    return { kind: 'comparison', path: this.#path() ?? this.#refuse(), sign: MIRRORED.get(sign) ?? sign, operand }
  }

  /** In a filter on the document itself, `$` is the same as `@`. */
  #path(): Step[] | undefined {
    return this.#take(this.#isRootFilter ? /\s*[@$]/y : /\s*@/y) ? this.#steps(KEY_IN_FILTER) : undefined
  }

  #sign(): string | undefined {
    return this.#take(SIGN)
      ?.toLowerCase()
      .replace(/(?<=[=!]=)=/, '')
  }

  #operand(sign: string): Value {
    if (sign === '=~') {
      const source = this.#take(/\s*\/((?:\\.|[^/\\])*)\//sy) ?? this.#refuse()
      const flags = this.#take(/[a-z]+/iy)?.replace(/[ud]/gi, '')
      return flags ? `(?${flags})${source}` : source
    }
    const text = this.#take(LITERAL) ?? this.#refuse()
    const value = jsonIn(text.replace(new RegExp(STRING.source, 'gs'), (string) => JSON.stringify(unquoted(string))))
    return value === undefined ? this.#refuse() : value
  }

  /** Gives the pattern's group if it has one, and else the match. */
  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at
    const match = pattern.exec(this.#text)
    if (match) this.#at = pattern.lastIndex
    return match?.[1] ?? match?.[0]
  }

  #refuse(): never {
    return unsupported(`the JSONPath "${this.written}" has no counterpart from "${this.#text.slice(this.#at)}" on`)
  }
}

function unquoted(string: string): string {
  const unescaped = (whole: string, char: string): string => String(jsonIn(`"${whole}"`) ?? char)
  return string.slice(1, -1).replace(/\\(u[\da-f]{4}|.)/gis, unescaped)
}
