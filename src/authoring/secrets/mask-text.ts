import { isUtf8 } from 'node:buffer'
import { gunzipSync, gzipSync } from 'node:zlib'
import { orNothing } from '../../system/errors.js'
import { looksOpaque, MASK, type Masker, maskEncoded } from './masker.js'
import { withoutBackslashes, withoutPercents } from './unescape.js'

/** A query or a fragment, after something that can only be the start of a URL. `a?b.token=c:d` is code. */
const URL_WITH_FIELDS =
  /((?<![^\s"'`<>(=,])(?:[a-z][a-z\d+.-]{0,30}:\/|\.{0,2}\/|[\w-]+[./]|(?=[?#&]))[^\s"'`<>?#&]{0,2000}[?#&])([^\s"'`<>]+)/gi
const FIELD = /(?<=^|[?&#;])([^=&#;?]{1,200})=([^&#;]+)/g
const USER_INFO = /(:\/\/[^\s/:@"'<>]*:)([^\s/@"'<>]+)(?=@)/g
const SCHEME_AND_TOKEN = /\b(Bearer |Basic )([\w.~+/-]+=*)/g
const JWT = /eyJ(?<![a-zA-Z]eyJ)[\w-]{8,}\.eyJ[\w-]{4,}\.[\w-]*/g
const PRIVATE_KEY = /(-----BEGIN [A-Z ]*PRIVATE KEY-----\s*)([A-Za-z\d+/=\s]*[A-Za-z\d+/=])/g
/** `"name": "value"` and `name='value'`, as in YAML, TOML, GraphQL and printed objects. */
const QUOTED = /(?<![\w.-])(([\w.-]{1,60})["']?[ \t]*(?::|=>?)[ \t]*(["']))((?:(?!\3)[^\\\n]|\\.){1,8192})(?=\3)/g
/** `name: value` or `name=value` alone on a line, as in YAML, headers and .env files. */
const LINE =
  /^([ \t]*(?:- |export )?(\w[\w.-]{0,60})(?:: +| = |=(?!=)))((?:Bearer |Basic )?[^\s"'[{|>&*$][^\s&]*)(?<![;,({])(?=[ \t]*(?: #.*)?$)/gm
/** `token=x1y2z3a4` anywhere, as in a message. The value must look like a credential, since it may be code. */
const INLINE =
  /(?<![\w.-])((\w[\w.-]{0,60})(?:=|: ))(\w[\w+/~-]{7,8192}(?:\.[\w+/~-]{8,8192})*=?=?)(?![\w(=[+/~-]|\.\w)/g
const ELEMENT = /(<(?:\w+:)?([\w-]{1,60})(?: [^<>]{0,400})?>)([^<\s][^<]*)(?=<\/)/g
/** JSON that ends a line, as in an event stream or a log. */
const JSON_TAIL = /^([^{["\n]{0,200})([{[][{["\s].*)$/gm
const BASE64 = /(?<![\w+/-])[\w+/-]{12,}={0,2}/g
const LARGEST_UNPACKED = 2 ** 24

/** Text of no known format, in which any of the others may turn up. */
export function maskText(text: string, masker: Masker): string {
  const named = (whole: string, start: string, name: string, value: string): string =>
    masker.isSecret(name, value) ? start + MASK : whole
  const shaped = (kind: string, start: string, value: string): string => {
    masker.found(kind, value)
    return start + MASK
  }
  let masked = text
  if (/[:=>]/.test(text))
    masked = text
      .replace(JSON_TAIL, (whole, start, json) => (start && isJson(json) ? start + masker.inner(json, 'json') : whole))
      .replace(URL_WITH_FIELDS, (_, start, fields) => start + maskQuery(fields, masker))
      .replace(USER_INFO, (_, start, password) => shaped('a password in a URL', start, withoutPercents(password)))
      .replace(QUOTED, (whole, start, name, _, value) =>
        // In `"?token=" + token + "&"` the quote ends a string.
        /^\s*[+,&]/.test(value) ? whole : named(whole, start, name, withoutBackslashes(value)),
      )
      .replace(LINE, (whole, start, name, value) =>
        /^(null|true|false|[\w.$]+\(.*\))$/.test(value) ? whole : named(whole, start, name, value),
      )
      .replace(INLINE, (whole, start, name, value) => (looksOpaque(value) ? named(whole, start, name, value) : whole))
      .replace(ELEMENT, named)
  return masked
    .replace(SCHEME_AND_TOKEN, (whole, scheme, token) =>
      looksOpaque(token) ? shaped('authorization', scheme, token) : whole,
    )
    .replace(JWT, (token) => shaped('a JWT', '', token))
    .replace(PRIVATE_KEY, (_, start, key) => shaped('a private key', start, key))
    .replace(BASE64, (run) => maskBase64(run, masker))
}

export function isJson(text: string): boolean {
  return orNothing(() => JSON.parse(text)) !== undefined
}

/** Punctuation at the end belongs to the sentence or the code around a URL. */
function maskQuery(fields: string, masker: Masker): string {
  const end = /[).,;\]}\\]{0,8}$/.exec(fields)?.index
  return maskForm(fields.slice(0, end), masker) + fields.slice(end)
}

export function maskForm(text: string, masker: Masker): string {
  return text.replace(FIELD, (whole, name: string, value: string) => {
    // A URL template has no value yet.
    if (/^(\$?\{\{?[\w. ]+\}{0,2}|%s|:\w+|=.*)$/.test(value)) return whole
    const plain = withoutPercents(value.replaceAll('+', ' '))
    if (!masker.isSecretParameter(withoutPercents(name), plain)) {
      const encode = (masked: string): string => encodeURIComponent(Buffer.from(masked).toString())
      return `${name}=${maskEncoded(value, /^[\w+/]{24,}=*$/.test(value) ? value : plain, encode, masker)}`
    }
    // Clients often leave the plus signs of a token unescaped.
    if (value.includes('+')) masker.isSecretParameter(withoutPercents(name), withoutPercents(value))
    return `${name}=${MASK}`
  })
}

/** Base64 that holds text, gzipped or not, is masked inside and encoded again. */
function maskBase64(run: string, masker: Masker): string {
  const isPacked = run.startsWith('H4sI')
  const bytes = isPacked ? unpacked(Buffer.from(run, 'base64')) : Buffer.from(run, 'base64')
  if (!bytes || !isUtf8(bytes) || bytes.includes(0)) return run
  const isUrlSafe = /[_-]/.test(run) || run.length % 4 !== 0
  const encode = (text: string): string =>
    (isPacked ? gzipSync(text) : Buffer.from(text)).toString(isUrlSafe ? 'base64url' : 'base64')
  return maskEncoded(run, bytes.toString(), encode, masker)
}

/** Undefined unless the bytes are gzip, of a size that can be looked through. */
export function unpacked(bytes: Buffer): Buffer | undefined {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return undefined
  return orNothing(() => gunzipSync(bytes, { maxOutputLength: LARGEST_UNPACKED }))
}
