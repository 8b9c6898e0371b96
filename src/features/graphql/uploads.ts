import type { MockRequest } from '../../request/mock-request.js'
import type { UploadedFile } from '../../request/raw-request.js'
import { parseJson } from '../../value/parse-json.js'
import { quoted } from '../../value/printable.js'
import { child, entriesOf, isMap, setKey, type Value, type ValueMap, valueAt } from '../../value/value.js'

// The GraphQL multipart request: "operations" has the JSON, and "map" says where in it each file belongs.

export interface Upload {
  /** With a description of each file in its place. */
  operations?: Value
  placed: { path: string[]; file: UploadedFile }[]
  problem?: string
}

/** Quick enough for every request. A browser may send the part as a JSON Blob. */
export function operationsPart({ raw: { form } }: MockRequest): string | undefined {
  return (
    form?.fields.find(([name]) => name === 'operations')?.[1] ??
    form?.files.find(({ field }) => field === 'operations')?.text
  )
}

/** Undefined for a request that has no part "operations". */
export function readUpload(request: MockRequest): Upload | undefined {
  const text = operationsPart(request)
  if (text === undefined) return undefined
  const [operations, map] = [jsonOf(text), jsonOf(request.formFields.map ?? '{}')]
  const wrong = (problem: string): Upload => ({ operations, placed: [], problem })
  if (operations === undefined) return wrong('the part "operations" is not valid JSON')
  if (!isMap(map)) return wrong('the part "map" should be JSON such as {"0": ["variables.file"]}')
  const files = new Map(request.raw.form?.files.map((file) => [file.field, file]))
  const placed: Upload['placed'] = []
  for (const [field, paths] of entriesOf(map)) {
    const file = files.get(field)
    if (!file) return wrong(`"map" names the file ${quoted(field)}, but no file was sent under that name`)
    if (!Array.isArray(paths)) return wrong(`"map" should give a list of paths for the file ${quoted(field)}`)
    for (const dotted of paths) {
      const path = String(dotted).split('.')
      if (!put(operations, path, { filename: file.filename, size: file.size, mime_type: file.mimeType }))
        return wrong(`"map" has the path ${quoted(dotted)}, which leads nowhere in "operations"`)
      placed.push({ path, file })
    }
  }
  return { operations, placed }
}

function jsonOf(text: Value): Value | undefined {
  try {
    return parseJson(String(text))
  } catch {
    return undefined
  }
}

function put(root: Value, path: string[], file: ValueMap): boolean {
  const [parent, key] = [valueAt(root, path.slice(0, -1)), path.at(-1) ?? '']
  if (isMap(parent) && path.includes('variables')) setKey(parent, key, file)
  else if (Array.isArray(parent) && /^\d+$/.test(key) && Number(key) < parent.length) parent[Number(key)] = file
  else return false
  return true
}

/** A file among a field's arguments. */
export interface SentFile {
  /** The name of the argument or input field that holds it. */
  key: string
  file: ValueMap
}

export function isFile(value: Value): boolean {
  return (
    isMap(value) && ['filename', 'size', 'mime_type'].every((key) => key in value) && Object.keys(value).length === 3
  )
}

export function filesIn(value: Value, key = ''): SentFile[] {
  if (Array.isArray(value)) return value.flatMap((item) => filesIn(item, key))
  if (!isMap(value)) return []
  return isFile(value) ? [{ key, file: value }] : Object.entries(value).flatMap(([name, item]) => filesIn(item, name))
}

const FILE_TYPE = /(File|Upload|Attachment|Image|Photo|Picture|Avatar|Media|Asset|Document|Blob)(Info|Meta(data)?)?$/
const PARTS: [field: RegExp, part: string][] = [
  [/^(original_?)?(file_?)?name$/i, 'filename'],
  [/^(mime|(mime|content|media|file)_?type|type)$/i, 'mime_type'],
  [/^((file|byte)_?)?size$|^(bytes|content_?length)$/i, 'size'],
]

/** Whether an object of this type describes a file. The `name` of a user is not that of the picture sent with it. */
export function describesFile(typeName: string, fields: string[]): boolean {
  return FILE_TYPE.test(typeName) || fields.some((name) => /^(file_?name|mime_?type)$/i.test(name))
}

/** What a file gives these fields. */
export function echoesOf({ file }: SentFile, fields: string[]): ValueMap {
  const entries = fields.flatMap((name) => {
    const [, part] = PARTS.find(([pattern]) => pattern.test(name)) ?? []
    return part ? [[name, child(file, part) ?? null] as const] : []
  })
  return Object.fromEntries(entries)
}
