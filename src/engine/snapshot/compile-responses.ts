import { DEFAULT } from '../../api/names.js'
import { compileCondition, situationCondition } from '../../language/condition/compile-condition.js'
import { bodyKeysOf, mergeResponses } from '../../language/pair/merge-responses.js'
import type { Variant } from '../../language/pair/variants.js'
import type { Finding } from '../../source/problem.js'
import { clip } from '../../value/printable.js'
import { orNone } from '../../value/shared.js'
import { isMap, type Path, type ValueMap, valueAt, withoutKeys } from '../../value/value.js'
import { compileResponse } from '../respond/compile-response.js'
import { ResponseTools, type ToolSettings } from '../respond/response-tools.js'
import type { Conditional, MergedResponse, Responses } from './pair.js'

export interface ResolvedVariant extends Variant {
  /** With its imports applied. */
  resolved: ValueMap
  /** Its strings that are templates. */
  templateSources: string[]
}

type PairTools = Pick<ToolSettings, 'project' | 'segments' | 'paramNames' | 'report' | 'mention'>

const CHOOSING_KEYS = ['condition', 'continue', 'inherit', 'times']
const ONLY_DEFAULT: readonly string[] = [DEFAULT]
const MOST_CACHED_MERGES = 256

export function compileResponses(variants: ResolvedVariant[], pairTools: PairTools): Responses {
  const base = variants.find(({ name }) => name === DEFAULT)
  if (base?.resolved.condition !== undefined) {
    const message = 'a condition on the default response is ignored; give this response another name'
    pairTools.report({ at: [...base.at, 'condition'], onKey: true, severity: 'warning', message })
  }
  const fallback = base && compileMerged([base], pairTools)
  const limited = variants.filter(({ resolved }) => resolved.times !== undefined)
  if (fallback && variants.length === 1 && limited.length === 0) return loneResponse(fallback)
  const others = new Map(variants.filter((variant) => variant !== base).map((variant) => [variant.name, variant]))
  const layersOf = (names: string[]): ResolvedVariant[] => {
    const chosen = names.flatMap((name) => others.get(name) ?? [])
    return base && chosen.every(({ resolved }) => resolved.inherit !== false) ? [base, ...chosen] : chosen
  }
  if (base) for (const variant of others.values()) warnOfInheritedSuccess(base, variant, pairTools.report)
  const merges = new Map([...others.keys()].map((name) => [name, compileMerged(layersOf([name]), pairTools)]))
  return {
    fallback,
    times:
      limited.length > 0 ? new Map(limited.map(({ name, resolved }) => [name, Number(resolved.times)])) : undefined,
    alwaysApplies: !!base && !limited.includes(base),
    conditionals: orNone([...others.values()].flatMap((variant) => compileConditional(variant, pairTools) ?? [])),
    streamsBody: [fallback, ...merges.values()].some((response) => response?.streamsBody),
    merged(chosen) {
      const key = chosen.length === 1 ? (chosen[0] as Conditional).name : chosen.map(({ name }) => name).join('\0')
      // With `continue` there can be very many combinations, so each is compiled when it first comes up.
      const response =
        merges.get(key) ??
        compileMerged(layersOf(key.split('\0')), { ...pairTools, report: throwIfError, mention() {} })
      if (chosen.length > 1 && merges.size < MOST_CACHED_MERGES) merges.set(key, response)
      return response
    },
  }
}

/** Most pairs have one response, and need not keep what merging takes. */
function loneResponse(fallback: MergedResponse): Responses {
  const { streamsBody } = fallback
  return {
    fallback,
    times: undefined,
    alwaysApplies: true,
    conditionals: orNone([]),
    streamsBody,
    merged: () => fallback,
  }
}

/** A 404 that carries the fields of the user whom it did not find is rarely meant. */
function warnOfInheritedSuccess(
  base: ResolvedVariant,
  { name, at, resolved }: ResolvedVariant,
  report: PairTools['report'],
): void {
  const isErrorOverSuccess = Number(resolved.status) >= 400 && Number(base.resolved.status ?? 200) < 400
  const [kind = 'json'] = bodyKeysOf(resolved)
  const [own = {}, inherited] = [resolved.json, base.resolved.json]
  if (!isErrorOverSuccess || resolved.inherit !== undefined || kind !== 'json' || !isMap(own) || !isMap(inherited))
    return
  const fields = Object.keys(inherited).filter((key) => !Object.hasOwn(own, key))
  if (fields.length === 0) return
  const message = `the error response "${name}" also gets the default's ${clip(fields.join(', '), 80)}; write "inherit: false" to leave that out, or "inherit: true" to keep it`
  report({ at, onKey: true, severity: 'warning', message })
}

function throwIfError({ message, severity }: Finding): void {
  if (severity !== 'warning') throw new Error(message)
}

function compileMerged(layers: ResolvedVariant[], pairTools: PairTools): MergedResponse {
  const { project, segments, paramNames, mention } = pairTools
  const merged = layers
    .map(({ resolved }) => withoutKeys(resolved, CHOOSING_KEYS))
    .reduce((below, over) => mergeResponses(below, over, project.parts.mergeLists))
  const tools = new ResponseTools({
    response: merged,
    project,
    segments,
    paramNames,
    mention,
    templateSources: new Set(merged.render === false ? [] : layers.flatMap((layer) => layer.templateSources)),
    report: (finding) => pairTools.report({ ...finding, at: writtenAt(layers, finding.at) }),
    onStateKey: (key) => pairTools.mention({ key, scoped: false, values: [], open: true }),
  })
  const variants = layers.length === 1 && layers[0]?.name === DEFAULT ? ONLY_DEFAULT : layers.map(({ name }) => name)
  const conditionals = variants.filter((name) => name !== DEFAULT)
  return Object.assign(compileResponse(tools), { variants, conditionals: orNone(conditionals) })
}

/** Finds the response that contributed a value to a merge. */
function writtenAt(layers: ResolvedVariant[], path: Path): Path {
  const layer = layers.findLast(({ resolved }) => valueAt(resolved, path) !== undefined) ?? layers.at(-1)
  return [...(layer?.at ?? []), ...path]
}

function compileConditional({ name, at, resolved }: ResolvedVariant, pairTools: PairTools): Conditional | undefined {
  const { condition: source = resolved.times === undefined ? undefined : true } = resolved
  const tools = new ResponseTools({ ...pairTools, templateSources: new Set(), onStateKey() {} })
  const condition = tools.attempt([...at, 'condition'], () =>
    source === undefined ? situationCondition(name) : compileCondition(String(source)),
  )
  for (const { message, offset } of condition?.warnings ?? [])
    pairTools.report({ at: [...at, 'condition'], severity: 'warning', message, offset })
  for (const mention of condition?.mentions ?? []) pairTools.mention(mention)
  return condition && { name, condition, continues: resolved.continue === true }
}
