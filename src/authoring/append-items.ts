import { readFileSync } from 'node:fs'
import { isSeq, parseDocument } from 'yaml'
import { decodeFile } from '../source/decode-file.js'
import { yamlFormat } from '../source/yaml-format.js'
import { HttpError, messageOf, orNothing } from '../system/errors.js'
import { deepEqual } from '../value/compare.js'

/** The text of a fixture with further items at the end of its list, and all that it had as it was. */
export function withItemsAdded(path: string, added: string): string {
  try {
    const text = decodeFile(path, readFileSync(path))
    const [[before], [items]] = [yamlFormat.parse(text), yamlFormat.parse(added)]
    if (!Array.isArray(before) || !Array.isArray(items)) throw new Error('it is not a list')
    const isRight = (candidate: string): boolean =>
      deepEqual(
        orNothing(() => yamlFormat.parse(candidate)),
        [[...before, ...items]],
      )
    const appended = text.replace(/\n?$/, '\n') + added
    if (isRight(appended)) return appended
    // The list is in brackets, or indented.
    const [document, { contents }] = [parseDocument(text), parseDocument(added)]
    if (isSeq(document.contents) && isSeq(contents)) document.contents.items.push(...contents.items)
    const rewritten = document.toString({ lineWidth: 0 })
    if (!isRight(rewritten)) throw new Error('its list cannot be continued without changing it')
    return rewritten
  } catch (error) {
    throw new HttpError(409, `cannot add to ${path}, so nothing was written: ${messageOf(error)}`)
  }
}
