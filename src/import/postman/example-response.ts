import { jsonIn } from '../../value/parse-json.js'
import { toText } from '../../value/stringify-json.js'
import { child, isScalar, type Value, type ValueMap } from '../../value/value.js'
import { fillTokens } from '../conversion/fill-tokens.js'
import { ResponseDraft } from '../conversion/response-draft.js'
import type { Section } from '../conversion/section.js'
import { type Code, member } from '../conversion/template-code.js'
import { dynamicCode } from './dynamic-variables.js'
import { enabled, type Variables } from './variables.js'

/** These describe the transfer of the saved answer, whose body is stored decoded. */
const STALE_HEADERS = /^(content-(length|encoding)|transfer-encoding|connection|keep-alive|date|:.*)$/i
const PREVIEW_TYPES = new Map(Object.entries({ json: 'application/json', html: 'text/html', xml: 'application/xml' }))

export function statusOf(example: Section): number {
  return Number(example.peek('code')) || 200
}

/** `params` gives the path parameter that each variable of the path became. */
export function exampleResponse(example: Section, variables: Variables, params: ReadonlyMap<string, string>): ValueMap {
  const draft = new ResponseDraft()
  const resolve = (text: string): string => variables.resolve(text, (name) => params.has(name))
  if (statusOf(example) !== 200) draft.status(example, 'code')
  for (const [name, value] of headersOf(example.peek('header'))) {
    if (name && !STALE_HEADERS.test(name))
      draft.header(name, { text: resolve(value), section: example, key: 'header' }, !/^content-type$/i.test(name))
  }
  const text = resolve(toText(example.peek('body')))
  const previewType = PREVIEW_TYPES.get(toText(example.peek('_postman_previewlanguage')))
  const json = /json/i.test(draft.contentType ?? previewType ?? 'json') ? jsonIn(text) : undefined
  if (json !== undefined && !isScalar(json)) draft.set('json', json)
  else if (text !== '') {
    if (previewType && !draft.contentType) draft.header('Content-Type', previewType)
    draft.set('body', text)
  }
  const response = fillTokens(draft, /\{\{[^{}]*\}\}/, (tag): Code | undefined => {
    const name = tag.slice(2, -2)
    const param = params.get(name)
    const code = param === undefined ? dynamicCode(name) : member('request.params', [param])
    if (!code) example.omit('body', `${tag} has no value in the collection, and stays as text`)
    return code
  })
  return Object.keys(response).length > 0 ? response : { status: 200 }
}

/** A list of maps, or the text of a head. */
function headersOf(written: Value | undefined): [name: string, value: string][] {
  return enabled(typeof written === 'string' ? written.split(/\r?\n/) : written).map((header) => {
    const [name, value] =
      typeof header === 'string' ? header.split(/:(.*)/s) : [child(header, 'key'), child(header, 'value')]
    return [toText(name).trim(), toText(value).trim()]
  })
}
