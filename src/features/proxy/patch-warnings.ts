import { distance } from 'fastest-levenshtein'
import type { Finding } from '../../source/problem.js'
import { child, entriesOf, isMap, type Path, type Value } from '../../value/value.js'
import { EACH } from './merge-patch.js'

const OPERATIONS: unknown[] = ['add', 'remove', 'replace', 'move', 'copy', 'test']

/** What is a valid merge patch, but is unlikely to be meant. */
export function patchWarnings(patch: Value | undefined, at: Path): Finding[] {
  if (!Array.isArray(patch) || patch.length === 0 || !patch.every(isOperation)) return mistypedKeys(patch, at)
  const message =
    '"patch" is a merge patch, so this JSON Patch becomes the whole answer; write the fields to change, as in { paid: true, note: null }'
  return [{ at, onKey: true, severity: 'warning', message }]
}

function isOperation(item: Value): boolean {
  return OPERATIONS.includes(child(item, 'op')) && typeof child(item, 'path') === 'string'
}

function mistypedKeys(patch: Value | undefined, at: Path): Finding[] {
  return entriesOf(isMap(patch) ? patch : {}).flatMap(([key, value]): Finding[] => {
    if (key === EACH || !isNearlyEach(key.toLowerCase())) return mistypedKeys(value, [...at, key])
    const message = `"${key}" is taken as the name of a field; did you mean "${EACH}"?`
    return [{ at: [...at, key], onKey: true, severity: 'warning', message }]
  })
}

/** Stricter than `nearest`, which would also take real fields such as $path, $hash and $search. */
function isNearlyEach(key: string): boolean {
  const letters = (word: string): string => [...word].sort().join('')
  return key.startsWith('$') && (distance(key, EACH) <= 1 || letters(key) === letters(EACH) || key === '$foreach')
}
