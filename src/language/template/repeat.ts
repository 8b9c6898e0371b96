// `$repeat` and `$item`, as fixtures and responses share them.
import type { Finding } from '../../source/problem.js'
import { toNumeric } from '../../value/number.js'
import { quoted } from '../../value/printable.js'
import { ITEM, isRepeat, REPEAT, type Repeat } from '../../value/repeat.js'
import type { Path, Value, ValueMap } from '../../value/value.js'
import type { Evaluate } from './expression.js'
import type { Argument } from './helper.js'
import { checkItems, checkSize } from './limits.js'
import { eachRound } from './rounds.js'
import { looksLikeTemplate } from './template.js'

/** Throws unless it is a whole number within the limit. */
export function exactCount(value: Argument): number {
  const count = Number(toNumeric(value))
  if (!Number.isInteger(count) || count < 0) {
    const given = value === undefined ? 'a missing value' : quoted(value)
    throw new Error(`"${REPEAT}" should be a whole number from 0 up, not ${given}`)
  }
  checkItems(count)
  return count
}

/** What is wrong with a map that has the key `$repeat`. */
export function repeatFindings(map: ValueMap, at: Path): Finding[] {
  if (!isRepeat(map)) {
    const misspelled = Object.keys(map).find((key) => /^\$i[tem]{2,3}s?$/i.test(key))
    if (misspelled)
      return [{ at: [...at, misspelled], onKey: true, message: `unknown key "${misspelled}"; did you mean "${ITEM}"?` }]
    const message = `"${REPEAT}" has no "${ITEM}" beside it, so this stays data and gives no list`
    return [{ at: [...at, REPEAT], onKey: true, severity: 'warning', message }]
  }
  const findings: Finding[] = Object.keys(map)
    .filter((key) => key !== REPEAT && key !== ITEM)
    .map((key) => ({
      at: [...at, key],
      onKey: true,
      message: `"${key}" cannot stand beside "${REPEAT}"; put it in "${ITEM}"`,
    }))
  const count = map[REPEAT]
  try {
    if (typeof count !== 'string' || !looksLikeTemplate(count)) exactCount(count)
  } catch (error) {
    findings.push({ at: [...at, REPEAT], message: (error as Error).message })
  }
  return findings
}

export interface RepeatTools {
  value(written: Value, at: Path): Evaluate
  count(value: Argument): number
  /** Called before each item, with about the length of its text. Throws where a limit is reached. */
  onItem(size: number): void
}

export function compileRepeat(written: Repeat, at: Path, tools: RepeatTools): Evaluate {
  const count = tools.value(written[REPEAT], [...at, REPEAT])
  const item = tools.value(written[ITEM], [...at, ITEM])
  let size: number | undefined
  return (context) => {
    const items: Value[] = []
    eachRound(tools.count(count(context)), () => {
      size ??= checkSize(written[ITEM])
      tools.onItem(size)
      const value = item(context)
      if (value !== undefined) items.push(value)
    })
    return items
  }
}
