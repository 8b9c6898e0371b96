import { dirname, resolve } from 'node:path'
import type { Problem } from '../../api/index.js'
import { INSTALLED } from '../../engine/feature.js'
import { validate } from '../../language/pair/validate.js'
import { type Finding, ProblemsError } from '../../source/problem.js'
import { locate } from '../../source/source-file.js'
import { displayName } from '../../system/display-name.js'
import type { Path, Value, ValueMap } from '../../value/value.js'
import { asList, entriesOf, isNumeric, mapOf } from '../../value/value.js'
import { readConfigText } from './config-text.js'
import { keyOf, OPTION_LIST } from './definitions.js'
import { configSchema } from './schemas.js'
import type { SharedOptions } from './shared-options.js'

/** A config file without mistakes. */
export interface Config {
  path: string
  /** The name to show. */
  file: string
  /** With paths resolved. */
  options: SharedOptions & { dir: string }
  /** The keys that features declare. */
  settings: ValueMap
  locate(findings: Finding[]): Problem[]
  /** A warning on a key. */
  warn(at: Path, message: string): Problem[]
}

/** Throws ProblemsError. */
export function readConfig(path: string): Config {
  const file = displayName(path)
  const { source, values, findings, writtenAt } = readConfigText(path, file)
  const unfilled = new Set(findings.map(({ at }) => at[1]))
  const invalid = validate(configSchema(), values).map((finding) => ({ ...finding, at: writtenAt(finding.at) }))
  const mistakes = [...findings, ...invalid.filter(({ at }) => !unfilled.has(at[1]))]
  if (mistakes.length > 0) throw new ProblemsError(locate(source, mistakes))

  const fromFile = (written: Value): string => resolve(dirname(path), String(written))
  const given = OPTION_LIST.flatMap(([name, { type }]) => {
    const value = values[keyOf(name)]
    if (value === undefined) return []
    if (type === 'pathOrOff') return [[name, value && fromFile(value)]]
    if (type === 'path' || type === 'paths')
      return [[name, type === 'path' ? fromFile(value) : asList(value).map(fromFile)]]
    return [[name, type === 'seed' ? String(value) : isNumeric(value) ? Number(value) : value]]
  })
  return {
    path,
    file,
    options: { ...Object.fromEntries(given), dir: fromFile(values.dir ?? '.') },
    settings: mapOf(
      entriesOf(values).filter(([key]) => INSTALLED.some(({ settings = {} }) => Object.hasOwn(settings, key))),
    ),
    locate: (found) =>
      locate(
        source,
        found.map((finding) => ({ ...finding, at: writtenAt(finding.at) })),
      ),
    warn: (at, message) => locate(source, [{ at: writtenAt(at), onKey: true, severity: 'warning', message }]),
  }
}
