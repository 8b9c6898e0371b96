import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'

export const NOT_UTF8 = 'is not UTF-8, which is all that Node runs; save it as UTF-8'

const TEXT_MODULE = /\.([cm]?[jt]s|json)$/i

/** UTF-16 or UTF-32: a byte-order mark, or a zero in the first character. */
export function isWide(bytes: Buffer): boolean {
  return bytes[0] === 0xff || bytes[0] === 0xfe || bytes.subarray(0, 2).includes(0)
}

/** Node would put U+FFFD in the place of each byte that is not UTF-8, and run the rest. */
export function refuseOtherEncoding(path: string): void {
  if (!TEXT_MODULE.test(path)) return
  const bytes = readFileSync(path)
  if (isUtf8(bytes) && !isWide(bytes)) return
  const [sound = ''] = isWide(bytes) ? [] : bytes.toString().split('\ufffd', 1)
  const error = new Error(`this file ${NOT_UTF8}`)
  // The heading that Node gives its own errors, from which the place is read.
  error.stack = `${path}:${sound.split('\n').length}\n${error.stack}`
  throw error
}
