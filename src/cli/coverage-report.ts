import type { Coverage, Unserved } from '../api/index.js'
import { UsageError } from '../system/errors.js'
import { toText } from '../value/stringify-json.js'
import { plural } from '../value/units.js'
import { textFlag } from './command.js'
import { EXIT, tableLines } from './output.js'

export const MIN_FLAG = { min: textFlag('Exit with 1 if fewer than so many percent of the responses were served') }

export function leastPercent(min: string | undefined): number {
  const percent = /^\d+(\.\d+)?%?$/.test(min ?? '0') ? Number.parseFloat(min ?? '0') : Number.NaN
  if (!(percent <= 100)) throw new UsageError('--min takes a percentage from 0 to 100, as in --min 80')
  return percent
}

export function coverageText(coverage: Coverage): string {
  const { total, served, unserved } = coverage
  if (total === 0) return 'there are no pairs to cover'
  const summary = `${served} of ${plural(total, 'response')} served (${percentText(coverage)})`
  if (unserved.length === 0) return summary
  const rows = unserved.map((entry) => [entry.pair, entry.response, selectedBy(entry)])
  return [...tableLines(['PAIR', 'NEVER SERVED', 'SELECTED BY'], rows), '', summary].join('\n')
}

/** Sets the exit code, unless something else has failed already. */
export function requireCoverage(coverage: Coverage, percent: number): void {
  if (coverage.served * 100 >= percent * coverage.total) return
  process.stderr.write(`mockctl: coverage is ${percentText(coverage)}, under the minimum of ${percent}%\n`)
  process.exitCode ||= EXIT.failed
}

/** Rounded down, so that 100% means all. */
function percentText({ served, total }: Coverage): string {
  return `${Math.floor((served * 1000) / total) / 10}%`
}

function selectedBy({ state, condition }: Unserved): string {
  if (state === null) return condition === null ? 'no other response applying' : `when ${condition.trim()}`
  const settings = Object.entries(state).map(([key, value]) =>
    value === null ? `no ${key}` : `${key}=${quoted(toText(value))}`,
  )
  return settings.join(' ') || 'any call'
}

function quoted(text: string): string {
  return /^[^\s"']+$/.test(text) ? text : JSON.stringify(text)
}
