import type { ShownRequest } from '../../api/index.js'

/** These describe the first connection, or an encoding that the kept body no longer has. */
const LEFT_OUT =
  /^(connection|keep-alive|upgrade|http2-settings|te|expect|transfer-encoding|content-(length|encoding))$/
/** What a terminal would obey, hide or change when it is pasted. */
const UNPASTEABLE = /[^\P{C}\n]|[\p{Zl}\p{Zp}]/u
/** Well below what a system takes as one argument. printf is built into the shell, and has no such limit. */
const LONGEST_ARGUMENT = 30_000

/** A command for a POSIX shell that sends this request again, byte for byte. */
export function curlCommand(request: ShownRequest, baseUrl: string): string {
  const { method, url, body, body_base64 } = request
  const hasBody = body !== '' || body_base64 !== undefined
  const start = ['curl']
  if (method === 'HEAD' && !hasBody) start.push('--head')
  else if (method !== (hasBody ? 'POST' : 'GET')) start.push('-X', /^[A-Z]+$/.test(method) ? method : quote(method))
  if (/[[\]{}]/.test(baseUrl + url)) start.push('--globoff')
  if (/\/\.\.?([/?]|$)/.test(url)) start.push('--path-as-is')
  const lines = [
    [...start, wireText(baseUrl + url)].join(' '),
    ...headerLines(request, new URL(baseUrl).host, hasBody).map((line) => `-H ${wireText(line)}`),
  ]
  const isPiped = body_base64 !== undefined || UNPASTEABLE.test(body) || body.length > LONGEST_ARGUMENT
  if (hasBody) lines.push(isPiped ? '--data-binary @-' : `--data-raw ${quote(body)}`)
  const source = isPiped ? `${printf(body_base64 === undefined ? utf8Bytes(body) : atob(body_base64))} | ` : ''
  return source + lines.join(' \\\n  ')
}

function headerLines({ headers }: ShownRequest, ownHost: string, hasBody: boolean): string[] {
  const sent = Object.entries(headers)
    .filter(([name, value]) => !LEFT_OUT.test(name) && !(name === 'host' && value === ownHost))
    .map(([name, value]) => (value === '' ? `${name};` : `${name}: ${value}`))
  // A name without a value keeps curl from adding its own.
  const unwanted = ['accept', 'user-agent', ...(hasBody ? ['content-type'] : [])].filter((name) => !(name in headers))
  return [...sent, ...unwanted.map((name) => `${name}:`)]
}

/** A backslash that fish would take for an escape goes outside the quotes too. */
function quote(text: string): string {
  return `'${text.replace(/'|\\(?=['\\]|$)/g, "'\\$&'")}'`
}

/** For the URL and the headers, where each character stands for one byte. */
function wireText(bytes: string): string {
  return /^[ -~]*$/.test(bytes) ? quote(bytes) : `"$(${printf(bytes)})"`
}

function printf(bytes: string): string {
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`
  return `printf '${bytes.replace(/^-|[^ -~]|['\\%!]/g, octal)}'`
}

function utf8Bytes(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('')
}
