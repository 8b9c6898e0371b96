import type { MockRequest } from '../../request/mock-request.js'
import { nestFields } from '../../request/nested-fields.js'
import type { UploadedFile } from '../../request/raw-request.js'
import { HttpError } from '../../system/errors.js'
import { isMap, type Value, type ValueMap, valueAt } from '../../value/value.js'
import { withDefaults } from './collections/changes.js'
import type { Fields } from './collections/description.js'
import type { Items } from './collections/items.js'
import { mergePatch, withField } from './fields.js'
import { idOf } from './seed.js'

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

/** One item's fields in their types, less those that a client may not set. */
export function settable(sent: Value, { description }: Items): ValueMap {
  if (!isMap(sent)) throw new HttpError(400, NO_OBJECT)
  const typed = (description.fields?.read(sent) as ValueMap | undefined) ?? sent
  const paths = description.readonly.map((name) => name.split('.')).filter((path) => valueAt(typed, path) !== undefined)
  return paths.reduce((fields, path) => mergePatch(fields, withField({}, path, null)), typed)
}

/** What a PUT makes of an item. It keeps what a client may not see or set, and so cannot send back. */
export function replacement(
  current: ValueMap,
  sent: ValueMap,
  mount: { items: Items; key: string; defaults: Fields },
): ValueMap {
  const { description, context } = mount.items
  const unlisted = Object.keys(current).filter((name) => description.fields?.has?.(name) === false)
  const all = [mount.key, ...description.hidden, ...description.readonly, ...unlisted].reduce((item, name) => {
    const kept = idOf(item, name) === undefined ? idOf(current, name) : undefined
    return kept === undefined ? item : withField(item, Object.hasOwn(current, name) ? [name] : name.split('.'), kept)
  }, sent)
  return withDefaults(withDefaults(all, mount.defaults, context, current), description.defaults, context, current)
}
