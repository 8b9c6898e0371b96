import type { Context } from '../../language/context.js'
import type { HeadersDefinition } from '../../language/pair/schema/parts.js'
import type { Headers } from '../../store/entries.js'
import { HEADER_NAME } from '../../value/header-names.js'
import { asList, entriesOf, type Path, setKey } from '../../value/value.js'
import type { ResponseTools } from './response-tools.js'

/** Headers that describe one connection. HTTP/2 forbids them, and a proxy does not pass them on. */
export const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
  'te',
  'http2-settings',
]

/**
 * Percent-encodes what a header cannot carry, so that no text can end the line and begin another header.
 * Text that is all Latin-1 keeps those letters.
 */
export function headerValue(text: string): string {
  const unsafe = /[\u0100-\uffff]/.test(text) ? /[^\t\x20-\x7e]+/g : /[^\t\x20-\x7e\x80-\xff]+/g
  return text.replace(unsafe, (run) => encodeURIComponent(Buffer.from(run).toString()))
}

export function headerOf(headers: Record<string, unknown> | undefined, lowerName: string): string | undefined {
  for (const name in headers) {
    if (name.length === lowerName.length && name.toLowerCase() === lowerName) return asList(headers[name]).join(', ')
  }
  return undefined
}

export function withoutHeaders(headers: Headers, lowerNames: readonly string[]): Headers {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !lowerNames.includes(name.toLowerCase())))
}

/** `over` wins, however either spells a name. */
export function mergeHeaders(base: Headers, over: Headers): Headers {
  const names = Object.keys(over).map((name) => name.toLowerCase())
  return { ...withoutHeaders(base, names), ...over }
}

/** Each call gives a map of its own. A header that is null is left out. */
export function compileHeaders(
  written: HeadersDefinition | undefined,
  at: Path,
  tools: ResponseTools,
): (context: Context) => Headers {
  const fields = entriesOf(written ?? {}).flatMap(([name, values]) => {
    if (!HEADER_NAME.test(name))
      tools.report({ at: [...at, name], onKey: true, message: `"${name}" is not a valid header name` })
    const renders = asList(values)
      .filter((value) => value !== null)
      .map((value) => tools.text(value, [...at, name]))
    return renders.length > 0 ? [{ name, renders }] : []
  })
  const renderAll = (context: Context): Headers => {
    const headers: Headers = {}
    for (const { name, renders } of fields) {
      const values = renders.map((render) => headerValue(render(context)))
      setKey(headers, name, values.length === 1 ? (values[0] as string) : values)
    }
    return headers
  }
  // Object.assign would lose that name. A spread would not, but costs a tenth of the throughput on Node 20.
  if (tools.hasTemplate(written) || fields.some(({ name }) => name === '__proto__')) return renderAll
  let fixed: Headers | undefined
  return (context) => {
    fixed ??= renderAll(context)
    return Object.assign({}, fixed)
  }
}

/** These are wrong once a body has been changed. */
export const DIGESTS = ['content-md5', 'digest', 'content-digest', 'repr-digest']
