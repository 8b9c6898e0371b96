import { decodeBytes, isForeignCharset } from '../value/charset.js'

/** Percent-decodes what can be decoded; a stray `%` stays as it is. */
export function percentDecode(text: string): string {
  if (!text.includes('%')) return text
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run)
    } catch {
      return run
    }
  })
}

/** Splits first and decodes after, so that `%2F` stays inside its segment. */
export function pathSegments(path: string): string[] {
  const segments = path.slice(1).split('/')
  return path.includes('%') ? segments.map(percentDecode) : segments
}

export function parseUrlEncoded(text: string, charset?: string): Iterable<[string, string]> {
  if (!isForeignCharset(charset)) return new URLSearchParams(`?${text}`)
  const asUtf8 = (run: string): string =>
    encodeURIComponent(decodeBytes(Buffer.from(run.replaceAll('%', ''), 'hex'), charset))
  return new URLSearchParams(`?${text.replace(/(?:%[0-9a-f]{2})+/gi, asUtf8)}`)
}
