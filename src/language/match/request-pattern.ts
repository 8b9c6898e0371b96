import type { Mismatch } from '../../api/index.js'
import { MockRequest } from '../../request/mock-request.js'
import type { Params } from '../../request/raw-request.js'
import { keepingRecent } from '../../value/recent.js'
import { orNone } from '../../value/shared.js'
import { asList, child, isMap, type Path, type Value, type ValueMap } from '../../value/value.js'
import type { Field } from './compile-fields.js'
import { compileFields, pathOf } from './compile-fields.js'
import type { ProjectLookup, Report } from './match-tools.js'
import type { Matcher } from './matcher.js'
import { mismatch } from './mismatch.js'
import { compilePath, NO_PARAMS, type PathPattern } from './path-pattern.js'
import { warnOfHabits, warnOfValues } from './pattern-warnings.js'
import { withQuerySuffix } from './request-fields.js'
import { compileMatcher, countConstraints } from './value-matcher.js'

interface PatternOptions {
  /** How many segments below its path it claims too, as a mount does. */
  depth?: number
  project?: ProjectLookup
}

const onlyMethod = keepingRecent(500, (method): readonly string[] => [method])

/** A compiled `request:` section. */
export class RequestPattern {
  readonly path: PathPattern
  /** As written, less any query suffix. */
  readonly writtenPath: Value | undefined
  readonly writtenMethod: Value | undefined
  /** The methods that the pattern names, in upper case. */
  readonly methods: readonly string[]
  readonly fields: readonly Field[]
  readonly constraints: number
  readonly #literal: string | undefined
  readonly #method: Matcher | undefined

  constructor(pattern: ValueMap, at: Path, report: Report, { depth = 0, project }: PatternOptions = {}) {
    const tools = { report, project }
    const path = pathOf(pattern)
    const query = typeof path === 'string' && path.includes('?') ? path.split('?') : []
    this.writtenPath = query.shift() ?? path
    this.path = compilePath(this.writtenPath, depth, [...at, 'path'], tools)
    const method = child(pattern, 'method')
    this.writtenMethod = method === undefined ? undefined : upperCased(method)
    this.methods = methodsIn(this.writtenMethod)
    if (isMap(this.writtenMethod)) this.#method = compileMatcher(this.writtenMethod, 'text', [...at, 'method'], tools)
    warnOfHabits(path, this.methods, at, report)
    warnOfValues(pattern, at, report)
    const suffix = query.join('?')
    this.fields = orNone(compileFields(suffix ? withQuerySuffix(pattern, suffix) : pattern, at, tools))
    this.#literal = this.path.literal
    this.constraints = countConstraints(this.fields.map(({ matcher }) => matcher)) + (method === undefined ? 0 : 1)
  }

  allowsMethod(method: string): boolean {
    return this.#method ? this.#method.test(method) : this.writtenMethod === undefined || this.methods.includes(method)
  }

  /** The path's parameters if the request matches. A GET pattern also takes HEAD. */
  match(request: MockRequest, inherited?: Params): Params | undefined {
    if (!this.#takesMethod(request)) return undefined
    const params = this.#params(request, inherited)
    if (!params) return undefined
    for (const field of this.fields) if (!field.matcher.test(field.read(request, params))) return undefined
    return params
  }

  get needsBody(): boolean {
    return this.fields.some((field) => field.needsBody)
  }

  /** Whether the request matches as far as can be told without its body. */
  matchesHead(request: MockRequest): boolean {
    const params = this.#takesMethod(request) && this.#params(request, undefined)
    return !!params && this.fields.every((field) => field.needsBody || field.matcher.test(field.read(request, params)))
  }

  /** Why the request does not match; empty exactly when it does. */
  explain(request: MockRequest, inherited?: Params): Mismatch[] {
    const found: Mismatch[] = []
    if (!this.#takesMethod(request)) found.push(mismatch('method', this.writtenMethod ?? null, request.method))
    const params = this.#params(request, inherited)
    if (!params) found.push(mismatch('path', this.writtenPath ?? null, request.path, this.#pathHint(request)))
    for (const { name, expected, matcher, read, whyUnreadable } of this.fields) {
      if (name === 'params' && !params) continue
      const reasons = matcher.explain(read(request, params ?? {}), name)
      const hint = reasons.length > 0 && whyUnreadable?.(request)
      for (const reason of hint ? [mismatch(name, expected, request.body, hint)] : reasons) found.push(reason)
    }
    return found
  }

  #takesMethod({ method }: MockRequest): boolean {
    return this.allowsMethod(method) || (method === 'HEAD' && this.allowsMethod('GET'))
  }

  #params(request: MockRequest, inherited: Params | undefined): Params | undefined {
    const params = request.path === this.#literal ? NO_PARAMS : this.path.match(request)
    return params && inherited ? { ...inherited, ...params } : params
  }

  #pathHint({ path, raw }: MockRequest): string | undefined {
    const matches = (url: string): boolean => url !== path && !!this.path.match(new MockRequest({ ...raw, url }))
    if (path.endsWith('/') ? matches(path.slice(0, -1)) : matches(`${path}/`)) return 'only a trailing slash differs'
    if (matches(path.toLowerCase())) return 'only the letter case differs'
    if (matches(path.replace(/\/{2,}/g, '/'))) return 'the request has a doubled slash'
    return matches(path.replace(/%(20|09|0a|0d)/gi, '')) ? 'only whitespace differs' : undefined
  }
}

function methodsIn(written: Value | undefined): readonly string[] {
  if (typeof written === 'string') return onlyMethod(written)
  return orNone(asList(child(written, '$oneOf') ?? written).filter(isText))
}

function isText(value: Value): value is string {
  return typeof value === 'string'
}

function upperCased(method: Value): Value {
  if (Array.isArray(method)) return method.map(upperCased)
  if (!isMap(method)) return isText(method) ? method.toUpperCase() : method
  const entries = Object.entries(method).map(([key, value]) => [key, key === '$regex' ? value : upperCased(value)])
  return Object.fromEntries(entries)
}
