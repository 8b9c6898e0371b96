import type { Force } from '../../api/index.js'
import { FAULTS } from '../../api/names.js'
import { UsageError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'

export const DEFAULT_FAILURES = ['500', 'reset', 'hang', 'truncate']

export interface Failure {
  name: string
  force: Pick<Force, 'status' | 'fault'>
}

export function failureNamed(name: string): Failure {
  if (/^[45]\d\d$/.test(name)) return { name, force: { status: Number(name) } }
  const fault = FAULTS.find((one) => one === (name === 'cut' ? 'truncate' : name))
  if (fault) return { name, force: { fault } }
  throw new UsageError(
    `--failures takes a status from 400 to 599, or one of ${FAULTS.join(', ')}; not ${quoted(name)}${didYouMean(name, FAULTS)}`,
  )
}
