import { loadDescription } from '../../openapi/load-description.js'
import type { Value } from '../../value/value.js'
import type { ImportOutput } from '../import-output.js'
import { describedPairs } from './described-pairs.js'
import type { Omitter } from './response-writer.js'

/** Writes a pair for each operation of an OpenAPI or Swagger description. */
export function importDescription(path: string, output: ImportOutput, parsed?: Value): void {
  const description = loadDescription(path, { parsed })
  const listed = new Set<string>()
  const omit: Omitter = (node, reason, cause) => {
    const [file, field] = [node.file.source.file, node.path.join('.')]
    // What many operations share is listed once.
    const key = JSON.stringify([file, field, reason])
    if (!listed.has(key)) output.omit(file, field, reason, { cause })
    listed.add(key)
  }
  let done = 0
  for (const { name, definition, hint } of describedPairs(description, omit)) {
    output.progress(done++, description.operations.length)
    output.pair(name, definition, hint)
  }
  for (const webhook of description.root.get('webhooks').entries)
    omit(webhook, 'the API sends this request; add it to a response as "webhooks"')
  for (const { node, message } of description.notes) omit(node, message)
}
