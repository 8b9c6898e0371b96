import { REQUEST_VALUES } from '../context.js'

/** What Express, WireMock, Mockoon and others call the parts of a request, in lower case. */
const OTHER_NAMES = new Map(
  Object.entries({
    params: ['param', 'pathparams', 'pathparam', 'pathparameters', 'pathvariables', 'urlparam', 'urlparams'],
    query: ['queryparam', 'queryparams', 'queryparamraw', 'queryparameters', 'querystring', 'searchparams', 'args'],
    headers: ['header'],
    cookies: ['cookie'],
    json: ['payload', 'data', 'bodyraw', 'jsonbody'],
    parameters: ['form', 'formdata'],
  }).flatMap(([own, others]) => others.map((other) => [other, own])),
)

/** The steps below `request` that another tool's spelling stands for. */
export function requestPathFor(parts: readonly string[]): string[] | undefined {
  const [field = '', ...rest] = /^(req|request)$/.test(parts[0] ?? '') ? parts.slice(1) : parts
  if (field === 'body' && rest.length > 0) return ['json', ...rest]
  const own = REQUEST_VALUES.has(field) ? field : OTHER_NAMES.get(field.toLowerCase().replaceAll('_', ''))
  return own === undefined ? undefined : [own, ...rest]
}

/** What to write instead of an unknown name, as a suffix for the message. */
export function nameAdvice(parts: readonly string[]): string {
  if (parts[1] === 'pathSegments')
    return '; name the segment in the path, as in /users/:id, and write request.params.id'
  const path = requestPathFor(parts)
  return path ? `; did you mean "request.${path.join('.')}"?` : ''
}

/** The same for a helper such as Mockoon's `urlParam "id"`. */
export function helperAdvice(name: string, [key]: unknown[]): string {
  return typeof key === 'string' ? nameAdvice([name, key]) : ''
}
