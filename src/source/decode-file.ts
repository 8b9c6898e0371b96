import { isUtf8 } from 'node:buffer'
import { charsetOfBom, decodeBytes } from '../value/charset.js'
import { TABLE_FILE } from './data-file-name.js'
import { ProblemsError, problemAt } from './problem.js'

/** The text of a file as editors save it, with LF line ends. Throws ProblemsError rather than guess a code page. */
export function decodeFile(file: string, bytes: Buffer): string {
  // Excel's plain CSV is in the system's code page, and says so nowhere.
  const unmarked = TABLE_FILE.test(file) && !isUtf8(bytes) ? 'windows-1252' : 'utf-8'
  const charset = charsetOfBom(bytes) ?? unmarkedUtf16(bytes) ?? unmarked
  const decoded = decodeBytes(bytes, charset)
  const text = decoded.includes('\r') ? decoded.replace(/\r\n?/g, '\n') : decoded
  if (charset === 'utf-8' && !isUtf8(bytes)) {
    const message =
      'this byte is not UTF-8; the file seems to be in a legacy code page such as Windows-1252, so save it as UTF-8'
    throw new ProblemsError([problemAt(file, text, text.indexOf('\ufffd'), message)])
  }
  if (text.includes('\0')) {
    throw new ProblemsError([problemAt(file, text, text.indexOf('\0'), 'a NUL character; save the file as UTF-8 text')])
  }
  return text
}

/** These formats begin with an ASCII character, so a zero in the first two bytes gives UTF-16 away. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length % 2 !== 0 || (bytes[0] === 0) === (bytes[1] === 0)) return undefined
  return bytes[0] === 0 ? 'utf-16be' : 'utf-16le'
}
