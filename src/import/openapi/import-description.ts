import { loadDescription } from '../../openapi/load-description.js'
import type { ImportOutput } from '../import-output.js'
import type { ImportInput } from '../importer.js'
import { BackEnd, SEEDS } from '../stateful/back-end.js'
import { headingOf } from '../stateful/report.js'
import { describedPairs } from './described-pairs.js'
import type { Omitter } from './response-writer.js'

/** Writes a pair for each operation of an OpenAPI or Swagger description. */
export function importDescription({ path, data, stateful }: ImportInput, output: ImportOutput): void {
  const description = loadDescription(path, { parsed: data })
  const backEnd = stateful && new BackEnd(description, { ...stateful, taken: output.takenCollections })
  const listed = new Set<string>()
  const omit: Omitter = (node, reason, cause) => {
    const [file, field] = [node.file.source.file, node.path.join('.')]
    // What many operations share is listed once.
    const key = JSON.stringify([file, field, reason])
    if (!listed.has(key)) output.omit(file, field, reason, { cause })
    listed.add(key)
  }
  let done = 0
  for (const { name, definition, hint } of describedPairs(description, omit, backEnd)) {
    output.progress(done++, description.operations.length)
    output.pair(name, definition, hint)
  }
  if (backEnd) writeCollections(backEnd, output)
  for (const webhook of description.root.get('webhooks').entries)
    omit(webhook, 'the API sends this request; add it to a response as "webhooks"')
  for (const { node, message } of description.notes) omit(node, message)
}

function writeCollections(backEnd: BackEnd, output: ImportOutput): void {
  for (const inferred of backEnd.collections) {
    const { name } = inferred.collection
    const from = output.data(`${SEEDS}/${name}`, inferred.items)
    output.collection(name, { from, ...inferred.definition }, headingOf(inferred))
  }
  output.stateful = backEnd.report
}
