import { METHODS } from 'node:http'
import { didYouMean } from '../../value/nearest.js'
import { clip, quoted } from '../../value/printable.js'
import { backtrackingWarning, compileRegex, escapeRegex } from '../../value/regex.js'
import type { Path, Value } from '../../value/value.js'
import { isMap } from '../../value/value.js'
import type { Report } from './match-tools.js'

/** Warns of what other routers would read differently, and of methods that HTTP/1.1 cannot deliver. */
export function warnOfHabits(path: Value | undefined, methods: readonly string[], at: Path, report: Report): void {
  const warn = (key: string, message: string): void => report({ at: [...at, key], severity: 'warning', message })
  for (const method of methods) {
    if (!METHODS.includes(method)) warn('method', `"${method}" is not an HTTP method${didYouMean(method, METHODS)}`)
  }
  if (typeof path !== 'string') return
  if (/^[^?]*\/\*(\*|\/)/.test(path))
    warn('path', 'only one final "*" is a wildcard, and it takes any number of segments; use :name for one segment')
  if (/\/:\w+\?($|\/)/.test(path))
    warn('path', '"?" begins the query and does not make a parameter optional; write a pair for each path')
}

/** Below these a value is data, or is compared whole. */
const LITERAL_BELOW = ['$exact', '$conforms', 'imports', 'namespaces']

/** Warns of values in a pattern that match more than they seem to, or may be slow to. */
export function warnOfValues(pattern: Value, at: Path, report: Report, field = ''): void {
  const warn = (message: string | undefined): void => void (message && report({ at, severity: 'warning', message }))
  const key = String(at.at(-1))
  if (key === '$regex') warn(slowRegexWarning(String(pattern)))
  else if (typeof pattern === 'string') warn(LITERAL_FIELDS.has(field) ? literalWarning(pattern, key) : undefined)
  else if (Array.isArray(pattern)) {
    if (pattern.length === 0 && key !== 'method' && (!key.startsWith('$') || key === '$not'))
      warn('[] matches every list, since a pattern is a subset; for an empty list, write { $exact: [] }')
    for (const [index, item] of pattern.entries()) warnOfValues(item, [...at, index], report, field)
  } else if (isMap(pattern)) {
    for (const name in pattern) {
      const item = pattern[name] as Value
      if (!LITERAL_BELOW.includes(name)) warnOfValues(item, [...at, name], report, field || name)
    }
  }
}

const LITERAL_FIELDS = new Set(['headers', 'cookies', 'query', 'parameters', 'json', 'body', 'oauth', 'params'])
const LIKE_A_PATTERN = /[*^\\]|\.\+|\{\{/
/** Where a star is part of what clients send. */
const TAKES_A_STAR =
  /^(accept(-\w+)?|if-(none-)?match|\$?(select|expand)|fields?|include|columns|scopes?|q|query|sql)$/i

/** For text that is compared as it is, though it looks like a wildcard, a regex or a template. */
export function literalWarning(text: string, key: string): string | undefined {
  if (!LIKE_A_PATTERN.test(text)) return undefined
  const advice = (what: string, instead: string): string =>
    `${quoted(text)} is compared as it is, not as ${what}; write ${instead}, or { $exact: … } if that is meant`
  const asRegex = (source: string): string => `{ $regex: '${clip(source, 160).replaceAll("'", "''")}' }`
  if (/^(\w+ )?\{\{\s*(state|fixtures|variables|request)\.[^{}]+\}\}$/.test(text))
    return advice('a template', 'the value itself, or { $present: true }')
  const slashed = /^\/(.+)\/([ims]*)$/.exec(text)
  const source = slashed ? `${slashed[2] && `(?${slashed[2]})`}${slashed[1]}` : text
  if (
    /^(\(\?\w+\))?\^(?!\d+\.)\S*[\w$ ]|(^|[^.\w]|[a-z])\.[*+]\$?$|\\[dw][+*{]/.test(source) &&
    text.length < 200 &&
    !TAKES_A_STAR.test(key)
  )
    return advice('a regex', asRegex(source))
  if (!/^\*?[^*\n]*\*?$/.test(text) || !text.includes('*') || text === '**' || TAKES_A_STAR.test(key)) return undefined
  if (text === '*') return advice('a wildcard', '{ $present: true }')
  const middle = escapeRegex(text.replace(/^\*|\*$/g, ''))
  return advice('a wildcard', asRegex(`${text.startsWith('*') ? '' : '^'}${middle}${text.endsWith('*') ? '' : '$'}`))
}

function slowRegexWarning(pattern: string): string | undefined {
  try {
    return backtrackingWarning(compileRegex(pattern))
  } catch {
    // The operator reports an invalid one.
    return undefined
  }
}
