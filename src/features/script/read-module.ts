import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import { readTextFile } from '../../source/source-file.js'
import { TextError } from '../../system/errors.js'
import { isWide, NOT_UTF8 } from './encoding.js'

/** A module's text. Other files may be UTF-16, as Windows PowerShell writes them, but Node runs only UTF-8. */
export function readModule(path: string, name = basename(path)): string {
  const text = readTextFile(path, name)
  if (isWide(readFileSync(path))) throw new TextError(`${name} ${NOT_UTF8}`, 0)
  return text
}
