import { escapePath } from '../../language/match/path-segments.js'
import { parseUrlEncoded, percentDecode } from '../../request/url-text.js'
import { jsonIn } from '../../value/parse-json.js'
import { toText } from '../../value/stringify-json.js'
import { asList, child, isMap, mapOf, mapValues, type Value, type ValueMap } from '../../value/value.js'
import { freeName } from '../conversion/state-keys.js'
import { enabled, VARIABLE, type Variables } from './variables.js'

/** The request of an item or of an example. */
export interface SavedRequest {
  method: string
  /** As a pair spells it. */
  path: string
  /** The path's parameters in order: the variable that each was, and its saved value if it has one. */
  params: { variable: string; value: string | undefined }[]
  query: ValueMap
  /** The keys of a request pattern that match its body. */
  body: ValueMap
}

const PARAMETER = /^:([^.]+)|\{\{([^{}]+)\}\}/g

export function savedRequest(written: Value, variables: Variables): SavedRequest {
  const url = typeof written === 'string' ? written : child(written, 'url')
  const [address = '', search = ''] = urlText(url)
    .replace(/#.*/s, '')
    .split(/\?(.*)/s)
  // A variable in the host may hold the start of the path. One in the path stands for any value.
  const [, origin = '', rest = ''] = /^((?:[^/]*:\/\/)?[^/]*)(.*)$/s.exec(address.trim()) ?? []
  const base = variables
    .resolve(origin)
    // An unknown host with no slash after it, as in `{{base}}users`, ends with one.
    .replace(/^\{\{[^{}]*\}\}(?=[a-z][\w-]*$)/i, 'host/')
    .replace(/^(?:[^/]*:\/\/)?[^/]*/, '')
    .replace(/[?#].*|\/$/g, '')
  const tail = rest.replace(VARIABLE, (tag) =>
    variables.resolve(tag).includes('/') ? variables.resolve(tag).replace(/\?.*/s, '') : tag,
  )
  const saved = new Map(
    enabled(child(url, 'variable')).map((one) => [child(one, 'key') ?? child(one, 'id'), toText(child(one, 'value'))]),
  )
  const params: SavedRequest['params'] = []
  const segments = (base + tail)
    .replace(/\/{2,}/g, '/')
    .replace(/\/$/, '')
    .split('/')
    .map((segment) => {
      const parts = segment.split(PARAMETER)
      const pieces = parts.map((part, index) => {
        if (index % 3 === 0) return escapePath(part)
        if (part === undefined) return ''
        const value = variables.resolve(index % 3 === 1 ? (saved.get(part) ?? '') : `{{${part}}}`)
        params.push({ variable: part, value: value && !value.includes('{{') ? value : undefined })
        const name = parameterNames(params).at(-1)
        return parts.length === 4 && parts[0] === '' && parts[3] === '' ? `:${name}` : `{${name}}`
      })
      return pieces.join('')
    })
  const listed = child(url, 'query')
  const fields = Array.isArray(listed)
    ? fieldsOf(listed).map(([key, value]): Field => [percentDecode(key), percentDecode(value)])
    : [...parseUrlEncoded(search)]
  return {
    method: toText(child(written, 'method') || 'GET').toUpperCase(),
    path: segments.join('/') || '/',
    params,
    query: fieldPatterns(fields, variables),
    body: bodyPattern(child(written, 'body'), variables),
  }
}

/** Names that a path can spell, each once. */
export function parameterNames(params: SavedRequest['params']): string[] {
  const taken = new Set<string>()
  return params.map(({ variable }) => freeName(variable.replace(/\W+/g, '_').replace(/^(?=\d)/, '_'), taken))
}

/** Postman goes by a URL's parts. `raw` is only what its editor shows. */
function urlText(url: Value | undefined): string {
  if (typeof url === 'string') return url
  const [host, path] = [child(url, 'host'), child(url, 'path')]
  if (host === undefined && path === undefined) return toText(child(url, 'raw'))
  const segments = asList(path).map((segment) => toText(child(segment, 'value') ?? segment))
  return `${asList(host).map(toText).join('.')}/${segments.join('/')}`
}

type Field = [name: string, value: string]

function fieldsOf(list: Value | undefined): Field[] {
  const texts = enabled(list).filter((one) => child(one, 'type') !== 'file' && child(one, 'key'))
  return texts.map((one) => [toText(child(one, 'key')), toText(child(one, 'value'))])
}

function fieldPatterns(fields: Field[], variables: Variables): ValueMap {
  const usable = fields.filter(([name]) => !name.includes('{{') && !name.startsWith('$'))
  return mapOf(
    usable.map(([name, written]) => {
      const value = variables.resolve(written)
      return [name, value.includes('{{') ? { $present: true } : value]
    }),
  )
}

function bodyPattern(body: Value | undefined, variables: Variables): ValueMap {
  const mode = child(body, 'mode')
  if (mode === 'urlencoded' || mode === 'formdata') {
    const parameters = fieldPatterns(fieldsOf(child(body, mode)), variables)
    return Object.keys(parameters).length > 0 ? { parameters } : {}
  }
  if (mode === 'graphql') return { json: { query: toText(child(child(body, mode), 'query')) } }
  const text = mode === 'raw' ? variables.resolve(toText(child(body, mode))) : ''
  if (text.trim() === '') return {}
  const json = jsonIn(text)
  if (json === undefined) return text.includes('{{') ? {} : { body: text }
  return { json: text.includes('{{') ? withOpenValues(json) : { $exact: json } }
}

/** A text with an unknown variable may be any text. */
function withOpenValues(value: Value): Value {
  if (typeof value === 'string') return value.includes('{{') ? { $present: true } : value
  if (Array.isArray(value)) return value.length > 0 ? value.map(withOpenValues) : { $exact: [] }
  return isMap(value) ? mapValues(value, withOpenValues) : value
}
