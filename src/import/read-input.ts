import { parseLargeSource } from '../openapi/large-yaml.js'
import { dataOf, readTextFile } from '../source/source-file.js'
import { UsageError } from '../system/errors.js'
import { statOf } from '../system/file-stats.js'
import { documentIn } from '../value/parse-json.js'
import type { Value } from '../value/value.js'
import { parseLooseJson } from './conversion/loose-json.js'
import type { Importer } from './importer.js'
import { IMPORTERS } from './importers.js'

interface Recognised {
  importer: Importer
  data: Value | undefined
}

/** Parses a file, and finds the importer for it or for a folder. */
export function readInput(path: string): Recognised {
  const stats = statOf(path)
  if (!stats) throw new UsageError(`there is no file or folder "${path}"`)
  const found = stats.isDirectory() ? recognise(path, undefined, IMPORTERS) : readFile(path)
  if (found) return found
  const formats = IMPORTERS.map(({ format }) => format).join(', ')
  throw new Error(`${path} is in none of the formats that can be imported: ${formats}`)
}

function readFile(path: string): Recognised | undefined {
  const text = readTextFile(path)
  for (const importer of IMPORTERS) {
    const data = importer.parse?.(path, text)
    if (data !== undefined) return recognise(path, data, [importer])
  }
  try {
    // The quick way comes first, for files that programs write. As in those, the last of a repeated key counts.
    return recognise(path, documentIn(text) ?? dataOf(parseLargeSource(path, text)), IMPORTERS)
  } catch (error) {
    const lenient = IMPORTERS.filter(({ takesLooseJson }) => takesLooseJson)
    const found = /\.json$/i.test(path) && recognise(path, parseLooseJson(path, text), lenient)
    if (found) return found
    throw error
  }
}

function recognise(path: string, data: Value | undefined, importers: Importer[]): Recognised | undefined {
  const importer = importers.find((candidate) => candidate.recognises({ path, data }))
  return importer && { importer, data }
}
