import type { StatefulReport } from '../import/stateful/report.js'
import { groupBy } from '../value/group-by.js'
import { printable } from '../value/printable.js'
import { plural } from '../value/units.js'
import { tableLines } from './output.js'

const MOST_EXAMPLES = 3
/** So few canned operations are all named. */
const FEW = 15

/** With more collections than `most`, the rest are only counted. */
export function statefulLines({ collections, canned }: StatefulReport, most = Number.POSITIVE_INFINITY): string[] {
  const rows = collections
    .slice(0, most)
    .map(({ name, path, id, operations }) => [name, path, id ?? '', Object.keys(operations).join(', ')])
  const table =
    rows.length > 0 ? tableLines(['COLLECTION', 'PATH', 'ID', 'OPERATIONS'], rows) : ['No collection was found.']
  if (collections.length > most) table.push(`and ${plural(collections.length - most, 'more collection')}`)
  const reasons = [...groupBy(canned, ({ reason }) => reason)].sort(([, a], [, b]) => b.length - a.length)
  const left = reasons.flatMap(([reason, group]) => {
    const named = group.slice(0, canned.length <= FEW ? FEW : MOST_EXAMPLES)
    return [`  ${group.length} × ${reason}`, ...named.map(({ operation }) => printable(`      ${operation}`))]
  })
  const isCut = collections.length > most || canned.length > left.length - reasons.length
  return [
    ...table,
    ...(left.length > 0 ? ['', 'Canned, and repeating what a request sends:', ...left] : []),
    ...(isCut ? ['', '"mockctl import FILE --stateful --json" has the whole list.'] : []),
  ]
}
