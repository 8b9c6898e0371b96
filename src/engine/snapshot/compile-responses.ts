import { DEFAULT } from '../../api/names.js'
import { situationCondition } from '../../language/condition/compile-condition.js'
import { mergeResponses } from '../../language/pair/merge-responses.js'
import type { Variant } from '../../language/pair/variants.js'
import type { Finding } from '../../source/problem.js'
import { orNone } from '../../value/shared.js'
import { type Path, textsAt, type ValueMap, valueAt, withoutKeys } from '../../value/value.js'
import { compileResponse } from '../respond/compile-response.js'
import { ResponseTools, type ToolSettings } from '../respond/response-tools.js'
import type { Conditional, MergedResponse, Responses } from './pair.js'
import { warnOfInheritedSuccess, warnOfStatusName } from './response-warnings.js'

export interface ResolvedVariant extends Variant {
  /** With its imports applied. */
  resolved: ValueMap
  /** Its strings that are templates. */
  templateSources: string[]
}

type PairTools = Omit<ToolSettings, 'response' | 'templateSources'>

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
        compileMerged(layersOf(key.split('\0')), {
          ...pairTools,
          report: throwIfError,
          mention() {},
          onFeaturePath() {},
        })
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

function throwIfError({ message, severity }: Finding): void {
  if (severity !== 'warning') throw new Error(message)
}

function compileMerged(layers: ResolvedVariant[], pairTools: PairTools): MergedResponse {
  const merged = layers
    .map(({ resolved }) => withoutKeys(resolved, CHOOSING_KEYS))
    .reduce((below, over) => mergeResponses(below, over, pairTools.project.parts.mergeLists))
  const tools = new ResponseTools({
    ...pairTools,
    response: merged,
    templateSources: new Set(merged.render === false ? [] : layers.flatMap((layer) => layer.templateSources)),
    report: (finding) => pairTools.report({ ...finding, at: writtenAt(layers, finding.at) }),
    onFeaturePath: (path) => pairTools.onFeaturePath({ ...path, at: writtenAt(layers, path.at) }),
  })
  const { name, written } = layers.at(-1) as ResolvedVariant
  if (merged.render !== false)
    for (const [at, text] of textsAt(withoutKeys(written, CHOOSING_KEYS))) tools.checkPlaceholders(text, at)
  if (written.status === undefined) warnOfStatusName(name, tools)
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
  const tools = new ResponseTools({ ...pairTools, templateSources: new Set() })
  const condition = source === undefined ? situationCondition(name) : tools.condition(source, [...at, 'condition'])
  if (source === undefined) for (const mention of condition?.mentions ?? []) pairTools.mention(mention)
  return condition && { name, condition, continues: resolved.continue === true }
}
