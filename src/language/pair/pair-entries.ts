import { child, isMap, isScalar, type Path, type Value } from '../../value/value.js'

/** One pair of a file, not yet validated. */
export interface PairEntry {
  id: string
  definition: Value
  /** Where it is in the file, beginning with the document's index. */
  at: Path
}

/** Splits a file's documents, each one pair or a list of pairs, and gives every pair its id. */
export function pairEntries(fileId: string, documents: Value[]): PairEntry[] {
  const found: Omit<PairEntry, 'id'>[] = []
  for (const [index, document] of documents.entries()) {
    if (Array.isArray(document)) {
      for (const [position, definition] of document.entries()) found.push({ definition, at: [index, position] })
    } else if (document !== null) found.push({ definition: document, at: [index] })
  }
  const pairs = found.filter(({ definition }) => !holdsOnlyAnchors(definition))
  return pairs.map(({ definition, at }, index) => {
    const name = child(definition, 'name')
    if (isScalar(name) && name !== null) return { definition, at, id: String(name) }
    return { definition, at, id: pairs.length === 1 && at.length === 1 ? fileId : `${fileId}.${index}` }
  })
}

function holdsOnlyAnchors(definition: Value): boolean {
  const keys = isMap(definition) ? Object.keys(definition) : []
  return keys.length > 0 && keys.every((key) => key.startsWith('x-'))
}
