import { type JSONVisitor, type ParseOptions, visit } from 'jsonc-parser'
import { orNothing } from '../system/errors.js'
import { detached } from './detached.js'
import { numberFromText } from './number.js'
import { MAX_NESTING, setKey, type Value, type ValueMap } from './value.js'

export class NestingError extends Error {
  constructor() {
    super(`nested more than ${MAX_NESTING} levels deep`)
  }
}

/** Strict JSON whose numbers keep their digits. Throws SyntaxError or NestingError. */
export function parseJson(text: string, maxNesting = MAX_NESTING): Value {
  const { depth, needsCare } = surveyJson(text)
  if (depth > maxNesting) throw new NestingError()
  const parsed: Value = JSON.parse(text)
  return needsCare ? buildValue(text, { maxNesting }) : parsed
}

/** Undefined if the text is not JSON. */
export function jsonIn(text: string): Value | undefined {
  return orNothing(() => parseJson(text))
}

/** Undefined if the text is not a map or a list in JSON. */
export function documentIn(text: string): Value | undefined {
  return /^\s*[[{]/.test(text) ? jsonIn(text) : undefined
}

/** For JSON that mockctl wrote itself, which wraps users' values in a few more levels. */
export function parseOwnJson<T>(text: string): T {
  return parseJson(text, 4 * MAX_NESTING) as T
}

interface BuildOptions extends ParseOptions {
  maxNesting?: number
  onError?: JSONVisitor['onError']
  onDuplicateKey?(key: string, offset: number): void
}

export function buildValue(text: string, options: BuildOptions): Value {
  const top: Value[] = []
  const open: (Value[] | ValueMap)[] = []
  let key = ''
  const add = (value: Value): void => {
    const parent = open.at(-1) ?? top
    if (Array.isArray(parent)) parent.push(value)
    else setKey(parent, key, value)
  }
  const enter = (container: Value[] | ValueMap): void => {
    add(container)
    if (open.push(container) > (options.maxNesting ?? MAX_NESTING)) throw new NestingError()
  }
  const visitor: JSONVisitor = {
    onObjectBegin: () => enter({}),
    onArrayBegin: () => enter([]),
    onObjectEnd: () => open.pop(),
    onArrayEnd: () => open.pop(),
    onObjectProperty(name, offset) {
      if (Object.hasOwn(open.at(-1) ?? top, name)) options.onDuplicateKey?.(name, offset)
      key = name
    },
    onLiteralValue(value: Value, offset, length) {
      if (typeof value === 'number') add(numberFromText(detached(text.slice(offset, offset + length))))
      else add(typeof value === 'string' ? detached(value) : value)
    },
    onError: options.onError,
  }
  visit(text, visitor, options)
  return top[0] ?? null
}

/** One pass that tells whether the much faster JSON.parse would change digits or the order of keys. */
export function surveyJson(text: string): { depth: number; needsCare: boolean } {
  let depth = 0
  let level = 0
  let needsCare = false
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string
    if (char === '"') {
      const first = text[at + 1] ?? ''
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++
      if (first >= '0' && first <= '9' && /^\s*:/.test(text.slice(at + 1, at + 200))) needsCare = true
    } else if (char === '{' || char === '[') {
      if (++level > depth) depth = level
    } else if (char === '}' || char === ']') {
      level--
    } else if (!needsCare && (char === '-' || (char >= '0' && char <= '9'))) {
      const start = at
      while ('0123456789.eE+-'.includes(text[at + 1] ?? ' ')) at++
      const number = text.slice(start, at + 1)
      needsCare = String(Number(number)) !== number
    }
  }
  return { depth, needsCare }
}
