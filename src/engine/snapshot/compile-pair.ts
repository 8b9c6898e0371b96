import type * as z from 'zod'
import { DEFAULT } from '../../api/names.js'
import type { StateMention } from '../../language/condition/compile-condition.js'
import type { Report } from '../../language/match/match-tools.js'
import { parameterNames } from '../../language/match/path-pattern.js'
import { RequestPattern } from '../../language/match/request-pattern.js'
import { resolveImports } from '../../language/pair/imports.js'
import { depthOf } from '../../language/pair/merge-responses.js'
import { pairSchema } from '../../language/pair/schema/pair.js'
import { requestSchema } from '../../language/pair/schema/request.js'
import { responseSchema } from '../../language/pair/schema/response.js'
import { validate } from '../../language/pair/validate.js'
import { type Variant, variantsOf } from '../../language/pair/variants.js'
import { looksLikeTemplate, mayBeRendered } from '../../language/template/template.js'
import { type Finding, isError } from '../../source/problem.js'
import { messageOf } from '../../system/errors.js'
import { orNone } from '../../value/shared.js'
import { withStoragesMasked } from '../../value/storage-url.js'
import { entriesOf, isMap, mapOf, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import { compileLet } from '../respond/named-values.js'
import type { ProjectAccess } from '../respond/project-access.js'
import type { Responder } from '../respond/responder.js'
import { type FeaturePath, ResponseTools } from '../respond/response-tools.js'
import { namesIn } from '../respond/setting-tools.js'
import { compileResponses, type ResolvedVariant } from './compile-responses.js'
import type { Pair } from './pair.js'
import { withoutForeignCode } from './without-foreign-code.js'
import { withoutInvalidParts } from './without-invalid-parts.js'

export type PairIdentity = Pick<Pair, 'id' | 'file' | 'position' | 'origin'>

export interface PairResult {
  /** Undefined if there are errors. */
  pair: Pair | undefined
  /** Their paths are relative to the pair. */
  findings: Finding[]
}

export function compilePair(written: Value, identity: PairIdentity, project: ProjectAccess): PairResult {
  const findings = new Map<string, Finding>()
  // A mistake in the default response comes up again in each response that is merged over it.
  const report: Report = (finding) => void findings.set(JSON.stringify([finding.at, finding.message]), finding)
  let pair: Pair | undefined
  try {
    const invalid = validate(pairSchema, written)
    invalid.forEach(report)
    const usable = withoutInvalidParts(written, invalid)
    if (isMap(usable)) pair = assemble(usable, identity, project, report, { isPartial: invalid.length > 0 })
  } catch (error) {
    // Such as a stack overflow. One pair must not stop the others.
    report({ at: [], message: `cannot compile the pair: ${messageOf(error)}` })
  }
  const all = [...findings.values()]
  return { pair: all.some(isError) ? undefined : pair, findings: all }
}

function assemble(
  written: ValueMap,
  identity: PairIdentity,
  project: ProjectAccess,
  report: Report,
  { isPartial }: { isPartial: boolean },
): Pair {
  // A part that was cut out for being invalid is not reported again as missing.
  const reportShape: Report = isPartial ? () => {} : report
  const requests = variantsOf(written, 'request', reportShape).map((variant) =>
    resolve(variant, requestSchema, project, report),
  )
  const responses = variantsOf(written, 'response', reportShape).map((variant) =>
    resolve(variant, responseSchema, project, report),
  )
  const main = requests.find(({ name }) => name === DEFAULT)
  if (!main && requests.length > 0)
    reportShape({ at: ['requests'], message: '"requests" needs a "default", which every request must match' })
  const depth = Math.max(0, ...responses.map(({ resolved }) => depthOf(resolved)))
  const pattern = new RequestPattern(main?.resolved ?? {}, main?.at ?? [], report, { depth, project })

  const refinements = requests
    .filter((variant) => variant !== main)
    .map(({ name, resolved, at }) => ({ name, pattern: new RequestPattern(resolved, at, report, { project }) }))
  const paramNames = parameterNames([pattern.path, ...refinements.map((refinement) => refinement.pattern.path)])

  const mentions: StateMention[] = []
  const scope = typeof written.scope === 'string' ? written.scope : undefined
  const mention = (item: StateMention): void => void mentions.push(item)
  const featurePaths: FeaturePath[] = []
  const onFeaturePath = (path: FeaturePath): void => void featurePaths.push(path)
  const names = (): string[] => [...namesIn(project.setting('let')), ...namesIn(written.let)]
  const pairTools = {
    names,
    project,
    segments: pattern.path.segments,
    paramNames,
    hasScope: !!scope,
    report,
    mention,
    onFeaturePath,
  }
  const scopeTools =
    scope && new ResponseTools({ ...pairTools, templateSources: new Set([scope].filter(looksLikeTemplate)) })
  const compiledScope = scopeTools ? scopeTools.text(scope, ['scope']) : undefined
  const letSources = new Set([...stringsIn(written.let)].filter(looksLikeTemplate))
  const named = isMap(written.let)
    ? compileLet(written.let, new ResponseTools({ ...pairTools, templateSources: letSources }))
    : undefined
  const compiled = compileResponses(responses, pairTools)
  const definition = withImportsResolved(written, [requests, responses])
  return newPair(identity, written, project, {
    definition: depth > 0 ? withStoragesMasked(definition) : definition,
    pattern,
    refinements,
    scope: compiledScope,
    named,
    responses: compiled,
    needsBodyToChoose:
      [pattern, ...refinements.map((refinement) => refinement.pattern)].some(({ needsBody }) => needsBody) ||
      (!!scopeTools && scopeTools.needsBody) ||
      compiled.conditionals.some(({ condition }) => condition.names.some(({ needsBody }) => needsBody)),
    mentions,
    featurePaths,
  })
}

type CompiledParts = Pick<Pair, 'definition' | 'pattern' | 'responses' | 'needsBodyToChoose'> &
  Partial<Pick<Pair, 'refinements' | 'scope' | 'named' | 'mentions' | 'featurePaths'>>

/** Not spread: V8 would give every pair a shape of its own, and each request would miss its caches. */
export function newPair(identity: PairIdentity, written: ValueMap, project: ProjectAccess, parts: CompiledParts): Pair {
  return {
    id: identity.id,
    file: identity.file,
    position: identity.position,
    origin: identity.origin,
    written,
    access: project,
    runtime: project.runtime,
    priority: Number(written.priority ?? 0),
    definition: parts.definition,
    pattern: parts.pattern,
    refinements: orNone(parts.refinements ?? []),
    scope: parts.scope,
    named: parts.named,
    responses: parts.responses,
    needsBodyToChoose: parts.needsBodyToChoose,
    mentions: parts.mentions ?? orNone([]),
    featurePaths: orNone(parts.featurePaths ?? []),
    responders,
  }
}

function responders(this: Pair): Responder[] {
  const { fallback, conditionals, merged } = this.responses
  return [fallback, ...conditionals.map((one) => merged([one]))].flatMap((response) => response?.responder ?? [])
}

function resolve(variant: Variant, schema: z.ZodType, project: ProjectAccess, report: Report): ResolvedVariant {
  const { written, at } = variant
  const rendered: Value[] = [written]
  let resolved = resolveImports(written, at, {
    fixture: (path) => project.fixture(path),
    report,
    onRendered: (data) => rendered.push(data),
  })
  if (resolved !== written) {
    const invalid = validate(schema, resolved)
    for (const { message } of invalid) report({ at: [...at, 'imports'], message: `after the imports, ${message}` })
    resolved = withoutInvalidParts(resolved, invalid) as ValueMap
  }
  if (schema === responseSchema) resolved = withoutForeignCode(resolved, variant, project, report)
  const renders = schema === responseSchema && resolved.render !== false
  return {
    name: variant.name,
    at,
    written,
    resolved,
    templateSources: renders ? [...stringsIn(rendered)].filter(mayBeRendered) : [],
  }
}

/** Puts resolved variants back under the keys that the author used. */
function withImportsResolved(pair: ValueMap, sides: ResolvedVariant[][]): ValueMap {
  const changed = sides.flatMap((variants): [string, Value][] => {
    const [first] = variants
    if (!first || variants.every(({ resolved, written }) => resolved === written)) return []
    const value = first.at.length === 1 ? first.resolved : mapOf(variants.map(({ name, resolved }) => [name, resolved]))
    return [[String(first.at[0]), value]]
  })
  return changed.length === 0 ? pair : mapOf([...entriesOf(pair), ...changed])
}
