import type { MockRequest } from '../../request/mock-request.js'
import { nestFields } from '../../request/nested-fields.js'
import type { UploadedFile } from '../../request/raw-request.js'
import { HttpError } from '../../system/errors.js'
import { isMap, type Value, type ValueMap } from '../../value/value.js'

export const NO_OBJECT = 'the body should be a JSON object with Content-Type: application/json, or a form'

/** An item's fields, or a list of them. */
export function sentBody(request: MockRequest): Value {
  return Array.isArray(request.json) ? request.json : sentFields(request)
}

/** What a client gives an item. A file in a multipart form becomes its name, size and type. */
export function sentFields(request: MockRequest, describe: (file: UploadedFile) => Value = described): ValueMap {
  if (request.jsonError) throw new HttpError(400, `the body is invalid JSON: ${request.jsonError}`)
  if (isMap(request.json)) return request.json
  const { form } = request.raw
  if (form?.files.length) {
    // A browser sends a file input that was left empty as a part with no name and no bytes.
    const files = form.files.filter(({ filename, size }) => filename !== '' || size > 0)
    return nestFields([...form.fields, ...files.map((file) => [file.field, describe(file)] as const)])
  }
  if (request.isForm) return request.formFields
  throw new HttpError(400, NO_OBJECT)
}

export function described({ filename, size, mimeType }: UploadedFile): ValueMap {
  return { filename, size, mime_type: mimeType }
}
