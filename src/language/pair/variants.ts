import { DEFAULT } from '../../api/names.js'
import type { Finding } from '../../source/problem.js'
import { entriesOf, isMap, type Path, type ValueMap } from '../../value/value.js'

/** A named request or response of a pair. */
export interface Variant {
  name: string
  /** Where it is in the pair. */
  at: Path
  written: ValueMap
}

/** Reads `request:` or `requests:`, or the same for responses, whichever the pair has. */
export function variantsOf(
  pair: ValueMap,
  side: 'request' | 'response',
  report: (finding: Finding) => void,
): Variant[] {
  const many = `${side}s`
  const [single, named] = [pair[side], pair[many]]
  if (single !== undefined && named !== undefined) {
    report({
      at: [side],
      onKey: true,
      message: `a pair has either "${side}" or "${many}"; move this one to ${many}.default`,
    })
  }
  if (single !== undefined) return [{ name: DEFAULT, at: [side], written: isMap(single) ? single : {} }]
  const variants = entriesOf(isMap(named) ? named : {})
    .filter(([name]) => !name.startsWith('x-'))
    .map(([name, written]) => ({ name, at: [many, name], written: isMap(written) ? written : {} }))
  if (variants.length === 0) report({ at: [many], message: `a pair needs "${side}" or "${many}"` })
  return variants
}
