import { urlsOf } from '../../openapi/base-paths.js'
import { type Operation, REDIRECT_TARGET } from '../../openapi/operation.js'
import { OperationIndex } from '../../openapi/operation-index.js'
import type { SpecNode } from '../../openapi/spec-node.js'
import { percentDecode } from '../../request/url-text.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, type ValueMap } from '../../value/value.js'
import { isCursorName } from './last-page.js'

/** Stands for the mock's own address where the description names no server. */
const NO_ORIGIN = 'https://api.invalid'
const ORIGIN = /^https?:\/\/[^\s/?#{}]+(?![^/?#])/i
const ONWARD_LINK = /;\s*rel\s*=\s*("[^"]*\b(next|last)\b|(next|last)\b)/i
/** Clients fetch what these name, at once or until a job is done. */
const FOLLOWED_HEADER = /^(location|operation-location|azure-asyncoperation)$/i

/** Keeps answers from leading a client to the real API, or round in a circle. */
export class Links {
  /** Whether any answer leads to REDIRECT_TARGET. */
  needsTarget = false
  readonly #origins: string[]

  constructor(root: SpecNode, operations: Operation[]) {
    const servers = new Map(
      [root.get('servers'), ...operations.map(({ servers }) => servers)].map((each) => [each.value, each]),
    )
    const host = root.get('host').text
    const urls = [...servers.values()].flatMap(({ items }) => items.flatMap(urlsOf))
    const written = host ? [`https://${host}`, `http://${host}`] : urls
    this.#origins = [...new Set(written.flatMap((url) => originOf(url) ?? []))]
  }

  /** What a response header should be, in the place of `text`. Undefined if it should be left out. */
  header(name: string, text: string, { status, operation, isMadeUp }: HeaderPlace): string | undefined {
    if (isCursorName(name)) return undefined
    if (name.toLowerCase() === 'link') {
      const links = isMadeUp ? [] : text.split(/,\s*(?=<)/).filter((link) => !ONWARD_LINK.test(link))
      return links.join(', ') || undefined
    }
    if (!FOLLOWED_HEADER.test(name)) return text
    const origin = originOf(text)
    const isRedirect = status >= 300 && status < 400
    const leaves = origin ? !this.#origins.includes(origin) : /^(\w+:)?\/\//.test(text)
    const isLost = isRedirect && !leaves && leadsBack(text, operation)
    if (!isMadeUp && !isLost && !(leaves && (isRedirect || !origin))) return text
    this.needsTarget = true
    return (this.#origins[0] ?? NO_ORIGIN) + REDIRECT_TARGET
  }

  /** The origins in a response that the mock should put its own address for. */
  originsIn(response: ValueMap): string[] {
    const text = stringifyJson(response)
    const followed = Object.entries(child(response, 'headers') ?? {}).flatMap(([name, value]) => {
      if (FOLLOWED_HEADER.test(name)) return originOf(String(value)) ?? []
      return name.toLowerCase() === 'link'
        ? String(value)
            .split('<')
            .flatMap((url) => originOf(url.replace(/>.*/s, '')) ?? [])
        : []
    })
    return [...new Set([...this.#origins.filter((origin) => text.includes(origin)), ...followed])]
  }
}

export interface HeaderPlace {
  operation: Operation
  status: number
  /** Whether the description gives no value for it. */
  isMadeUp: boolean
}

function originOf(url: string): string | undefined {
  return ORIGIN.exec(url)?.[0]
}

/** A relative address may do so too, and is taken to. */
function leadsBack(url: string, operation: Operation): boolean {
  const path = url.replace(ORIGIN, '').replace(/[?#].*/s, '')
  return (
    !path.startsWith('/') ||
    new OperationIndex([operation]).routesOn(path.slice(1).split('/').map(percentDecode)).length > 0
  )
}
