import { ProblemsError } from '../source/problem.js'
import { isMap, type Value } from '../value/value.js'
import { whyIgnored } from './json-schema-writer.js'
import type { Operation } from './operation.js'
import { ANY_METHOD, pathMaps, readOperations } from './read-operations.js'
import { SpecFiles } from './spec-files.js'
import { locateNotes, type Note, type SpecNode } from './spec-node.js'

/** An OpenAPI 3 or Swagger 2 document. */
export interface Description {
  root: SpecNode
  operations: Operation[]
  /** What is unknown or ignored, or was read from further away than one would expect. */
  notes: Note[]
}

/** Keywords whose values are data, in which a `$ref` is no reference. */
const DATA_KEYWORDS = /^(example|default|enum|const|value|links|callbacks|x-.*)$/
/** Keywords whose keys are names that the author chose. */
const NAME_MAPS = /^(properties|patternProperties|dependentSchemas|\$defs|definitions|responses|headers|examples)$/

interface LoadOptions {
  /** Hears of each file before it is read. */
  onFile?: (path: string) => void
  /** What the file holds, if it has been parsed already. */
  parsed?: Value | undefined
}

/** Throws ProblemsError. */
export function loadDescription(path: string, { onFile = () => {}, parsed }: LoadOptions = {}): Description {
  const files = new SpecFiles(path, onFile, parsed)
  const { root, notes, errors } = files
  const wrongShape = shapeError(root)
  if (wrongShape) errors.push(wrongShape)
  else followReferences(pathMaps(root), root.get('swagger').exists, files)
  const operations = errors.length > 0 ? [] : readOperations(root, errors)
  if (errors.length > 0) throw new ProblemsError(locateNotes(errors, 'error'))
  return { root, operations, notes }
}

function shapeError(root: SpecNode): Note | undefined {
  const version = root.get('swagger').exists ? root.get('swagger') : root.get('openapi')
  const paths = root.get('paths')
  if (!version.exists)
    return { node: root, message: 'this is no OpenAPI description: it has neither an "openapi" nor a "swagger" key' }
  if (!(version.key === 'swagger' ? /^2([.,]0)?$/ : /^3([.,]\d|$)/).test(version.text ?? ''))
    return { node: version, message: 'only OpenAPI 3 and Swagger 2.0 can be read' }
  if (root.file.source.documents.filter((document) => document !== null).length > 1)
    return { node: root, message: 'the file holds several YAML documents, but a description is one' }
  if (!isMap(paths.value) && (paths.exists || !(root.file.readsRefSiblings || root.get('x-ms-paths').exists)))
    return { node: paths, message: '"paths" should be a map from paths to their operations' }
  return undefined
}

/** Visits all that the operations use, so that a broken reference shows at once and not at some later request. */
function followReferences(starts: SpecNode[], isSwagger: boolean, { errors, notes }: SpecFiles): void {
  const seen = new Set<Value | undefined>()
  const queue = starts.map((start): [node: SpecNode, holdsNames: boolean] => [start, false])
  for (const [node, holdsNames] of queue) {
    if (typeof node.value !== 'object' || seen.has(node.value)) continue
    seen.add(node.value)
    const { target } = node
    if (target) queue.push([target, holdsNames])
    if (isLoop(node)) errors.push({ node: node.get('$ref'), message: 'this reference leads only back to itself' })
    for (const item of node.items) queue.push([item, false])
    for (const entry of node.entries) {
      const isExampleData = entry.key === 'examples' && (isSwagger || !isMap(entry.value))
      const message = holdsNames ? undefined : whyIgnored(entry)
      if (message) notes.push({ node: entry, message })
      if (holdsNames || entry.key === ANY_METHOD) queue.push([entry, false])
      else if (!isExampleData && !DATA_KEYWORDS.test(entry.key)) queue.push([entry, NAME_MAPS.test(entry.key)])
    }
  }
}

function isLoop(start: SpecNode): boolean {
  const seen = new Set<Value | undefined>()
  for (let node = start.target; node && !seen.has(node.value); node = node.target) seen.add(node.value)
  return seen.has(start.value)
}
