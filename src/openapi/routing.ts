import type { MockRequest } from '../request/mock-request.js'
import { parseUrlEncoded } from '../request/url-text.js'
import { asList, child } from '../value/value.js'
import type { Operation, Parameter, Selector } from './operation.js'
import type { SpecNode } from './spec-node.js'

/** The marks by which GitHub, Azure and OpenAPI 3.2 say that a path parameter may have slashes. */
const SLASH_MARKS = ['x-multi-segment', 'x-ms-skip-url-encoding', 'allowReserved']

/** Reads a key of `paths`, with what vendors add to it. */
export function readRouting(
  key: string,
  declared: SpecNode[],
  parameters: Parameter[],
): Pick<Operation, 'path' | 'selectors'> {
  const [, written = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s.exec(key) ?? []
  const mayHaveSlashes = (name: string): boolean =>
    declared.some(
      (node) =>
        node.get('in').text === 'path' && node.get('name').text === name && SLASH_MARKS.some((mark) => node.is(mark)),
    )
  const path = written.replace(/^\/?/, '/').replace(/\{([^{}]+)\}/g, (whole, inside: string) => {
    const [name = '', template] = inside.split('=')
    if (template) return expandTemplate(name, template)
    const bare = name.replace(/^[+*]|[+*]$/, '')
    return bare !== name || mayHaveSlashes(name) ? `{${bare}+}` : whole
  })
  const parameterOf = (name: string): Parameter | undefined =>
    parameters.find((each) => /^(query|header)$/.test(each.place) && each.name.toLowerCase() === name.toLowerCase())
  const inQuery = [...parseUrlEncoded(query)].flatMap(([name, value]): Selector[] => {
    const isPlaceholder = value.startsWith('{')
    if (isPlaceholder && !parameterOf(name)?.required) return []
    return [{ field: 'query', name, value: (!isPlaceholder && value) || undefined }]
  })
  // A fragment that names no parameter is only there to keep two keys apart. AWS's may come in a form.
  const inFragment = [...parseUrlEncoded(fragment)].flatMap(([name, value]): Selector[] => {
    const place = parameterOf(name)?.place
    const field = place === 'header' ? 'headers' : value ? 'parameters' : 'query'
    return place ? [{ field, name, value: value || undefined }] : []
  })
  return { path, selectors: [...inQuery, ...inFragment] }
}

/** Google's `{name=shelves/*}`, in which a star is one segment and two stars are several. */
function expandTemplate(name: string, template: string): string {
  if (/^\*+$/.test(template)) return `{${name}${template === '*' ? '' : '+'}}`
  let count = 0
  return template.replace(/\*+/g, (stars) => `{${name}_${++count}${stars === '*' ? '' : '+'}}`)
}

export function isSelected({ selectors }: Operation, request: MockRequest): boolean {
  return selectors.every(({ field, name, value }) => {
    // A body that is still on the wire may hold it.
    if (field === 'parameters' && request.bodyPending) return true
    const sent = child(request[field], field === 'headers' ? name.toLowerCase() : name)
    return value === undefined ? sent !== undefined : asList(sent).map(String).includes(value)
  })
}
