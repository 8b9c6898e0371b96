import type { StateMention } from '../../language/condition/compile-condition.js'
import { looksLikeTemplate } from '../../language/template/template.js'
import type { Finding } from '../../source/problem.js'
import { child, isMap, stringsIn, type Value } from '../../value/value.js'
import { ProjectAccess, type ProjectParts } from './project-access.js'
import { ResponseTools } from './response-tools.js'

/** A key of the config file that holds templates, compiled. */
export interface CompiledSetting<Compiled> {
  compiled: Compiled
  /** Their paths begin with the key. */
  findings: Finding[]
  mentions: StateMention[]
}

export function namesIn(written: Value | undefined): string[] {
  return isMap(written) ? Object.keys(written) : []
}

/** Every setting that has been declared, for the project to report their findings. */
export const COMPILED_SETTINGS = new Map<string, (parts: ProjectParts) => CompiledSetting<unknown> | undefined>()

/** Gives what compiles a key of the config file, once for each state of the project. Undefined where the key is absent. */
export function compiledSetting<Written, Compiled>(
  key: string,
  compile: (written: Written, tools: ResponseTools) => Compiled,
): (parts: ProjectParts) => Compiled | undefined {
  const known = new WeakMap<ProjectParts, CompiledSetting<Compiled>>()
  function of(parts: ProjectParts): CompiledSetting<Compiled> | undefined {
    const written = parts.settings[key]
    if (written === undefined || known.has(parts)) return known.get(parts)
    const [findings, mentions]: [Finding[], StateMention[]] = [[], []]
    const tools = new ResponseTools({
      project: new ProjectAccess(parts, false),
      templateSources: new Set([...stringsIn(written)].filter(looksLikeTemplate)),
      segments: [],
      paramNames: undefined,
      hasScope: false,
      names: () => namesIn(child(parts.settings, 'let')),
      report: (finding) => findings.push(finding),
      mention: (mention) => mentions.push(mention),
      onFeaturePath() {},
    })
    known.set(parts, { compiled: compile(written as Written, tools), findings, mentions })
    return known.get(parts)
  }
  COMPILED_SETTINGS.set(key, of)
  return (parts) => of(parts)?.compiled
}

export function compiledSettingsOf(parts: ProjectParts): CompiledSetting<unknown>[] {
  return [...COMPILED_SETTINGS.values()].flatMap((of) => of(parts) ?? [])
}
