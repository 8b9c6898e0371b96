import { HttpError } from '../system/errors.js'
import { quoted } from '../value/printable.js'
import type { NodeRequest } from './raw-request.js'
import { percentDecode } from './url-text.js'

export const SANDBOX_HEADER = 'x-mock-sandbox'
export const SANDBOX_PREFIX = '/_sandbox/'

/** Where a request is aimed, once the sandbox has been taken out of it. */
export interface Target {
  /** Empty for the default sandbox. */
  sandbox: string
  /** What was before `url`: a host app's mount path, and `/_sandbox/<id>` as it was sent. */
  prefix: string
  url: string
}

/** The prefix wins over the header. */
export function targetOf(sentUrl: string, header: string | string[] | undefined, mountPath = ''): Target {
  // HTTP/2 lets raw UTF-8 through, which Node reads byte by byte.
  const encoded = sentUrl.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
  const url = encoded.startsWith('/') ? encoded : splitWholeUrl(encoded).path
  // RFC 8615 keeps these at the root, so a client puts a sandbox's base path after the name.
  const wellKnown = url.startsWith('/.well-known/') && /^\/[^/]+\/[^/?]+(?=\/_sandbox\/)/.exec(url)?.[0]
  if (wellKnown) {
    const inner = targetOf(url.slice(wellKnown.length), header, mountPath)
    return { ...inner, url: wellKnown + inner.url.replace(/^\/(?=\?|$)/, '') }
  }
  if (!url.startsWith(SANDBOX_PREFIX))
    return { sandbox: header ? checkedSandboxId(String(header)) : '', prefix: mountPath, url }
  const [id = ''] = url.slice(SANDBOX_PREFIX.length).split(/[/?]/, 1)
  const prefix = SANDBOX_PREFIX + id
  return {
    sandbox: checkedSandboxId(percentDecode(id)),
    prefix: mountPath + prefix,
    url: rooted(url.slice(prefix.length)),
  }
}

export function splitWholeUrl(url: string): { scheme?: string; authority?: string; path: string } {
  const [origin = '', scheme, authority] = /^([a-z][\w+.-]*):\/\/(?:[^/?]*@)?([^/?]*)/i.exec(url) ?? []
  return { scheme, authority, path: rooted(url.slice(origin.length)) }
}

/** A client that takes mockctl for a proxy sends a whole URL. Its host counts in the place of the Host header. */
export function withoutOrigin(incoming: NodeRequest): void {
  const { authority, path } = splitWholeUrl(incoming.url ?? '')
  const { rawHeaders } = incoming
  incoming.url = path
  if (!authority) return
  const at = rawHeaders.findIndex((text, index) => index % 2 === 0 && text.toLowerCase() === 'host')
  if (at === -1) rawHeaders.push('Host', authority)
  else rawHeaders[at + 1] = authority
}

function rooted(url: string): string {
  return url.startsWith('/') ? url : `/${url}`
}

/** Ids are held to what both a header and a path can carry unchanged. */
function checkedSandboxId(id: string): string {
  if (/^[\x20-\x7e]{1,200}$/.test(id) && id.trim() === id && !/^\.\.?$/.test(id)) return id
  throw new HttpError(400, `a sandbox id is 1 to 200 printable ASCII characters, not ${quoted(id)}`)
}
