import { z } from 'zod'
import { ProjectAccess, type ProjectParts } from '../../engine/respond/project-access.js'
import type { RequestField } from '../../language/match/field.js'
import type { Matcher } from '../../language/match/matcher.js'
import { MISSING, mismatch } from '../../language/match/mismatch.js'
import { compileMatcher } from '../../language/match/value-matcher.js'
import type { MockRequest } from '../../request/mock-request.js'
import { clip } from '../../value/printable.js'
import { anyMap } from '../../value/schema.js'
import { asList, child, isMap, type Value } from '../../value/value.js'
import { givenKeyOf } from './keys.js'
import { type Verdict, verifyToken } from './tokens.js'

/** Each pair that is tried, and each of its templates, asks again. */
const VERDICTS = new WeakMap<MockRequest, { time: number; verdict: Verdict }>()

/** The keys of the config's `jwt` that say where a request has its token. */
interface TokenPlaces {
  scheme?: string | string[]
  header?: string
  cookie?: string
}

const placesIn = ({ settings }: ProjectParts): TokenPlaces => (settings.jwt ?? {}) as TokenPlaces

function tokenOf(request: MockRequest, { scheme, header, cookie }: TokenPlaces): string | undefined {
  const value = String(child(request.headers, header?.toLowerCase() ?? 'authorization') ?? '')
  const [, word, rest] = /^(\S+) +(.+)/.exec(value) ?? []
  if (asList(scheme ?? 'Bearer').some((name) => name.toLowerCase() === word?.toLowerCase())) return rest
  if (header && !scheme && value && !word) return value
  return (cookie && String(child(request.cookies, cookie) ?? '')) || undefined
}

function describePlaces({ scheme, header, cookie }: TokenPlaces): string {
  const forms = asList(scheme ?? 'Bearer').map((name) => `"${header ?? 'Authorization'}: ${name}"`)
  const inHeader = header && !scheme ? `token in the "${header}"` : forms.join(' or ')
  return `there is no ${inHeader} header${cookie ? `, and no cookie "${cookie}"` : ''}`
}

/** Undefined if the request has no token. */
export function verdictOn(request: MockRequest, parts: ProjectParts): Verdict | undefined {
  const token = tokenOf(request, placesIn(parts))
  if (token === undefined) return undefined
  const { time } = request
  const known = VERDICTS.get(request)
  if (known?.time === time) return known.verdict
  const verdict = verifyToken(token, parts, time)
  VERDICTS.set(request, { time, verdict })
  return verdict
}

/** What it reads is the claims, or `[token, problem]` for a token that is not valid, or nothing. */
export const jwtField: RequestField = {
  schema: z.union([z.boolean(), anyMap]).describe('The claims of a valid token. true takes any, and false none.'),
  compile(expected, tools) {
    const { project } = tools
    if (!(project instanceof ProjectAccess)) throw new Error('a token can be checked only within a project')
    if (project.setting('jwt')) givenKeyOf(project.parts)
    const claimsMatcher = compileMatcher(isMap(expected) ? expected : {}, 'text', tools.at, tools)
    const test: Matcher['test'] = (actual) =>
      claimsMatcher.test(isMap(actual) ? actual : undefined) !== (expected === false)
    const explain: Matcher['explain'] = (actual, field) => {
      if (test(actual)) return []
      if (Array.isArray(actual)) return [mismatch(field, expected, actual[0], String(actual[1]))]
      if (!actual)
        return [mismatch(field, expected, undefined, `${MISSING}: ${describePlaces(placesIn(project.parts))}`)]
      return expected === false ? [mismatch(field, expected, actual)] : claimsMatcher.explain(actual, field)
    }
    const read = (request: MockRequest): Value | undefined => {
      const verdict = verdictOn(request, project.parts)
      return verdict && (verdict.claims ?? [clip(tokenOf(request, placesIn(project.parts)) ?? '', 16), verdict.problem])
    }
    const matcher = { test, explain, constraints: Math.max(1, claimsMatcher.constraints) }
    return [{ name: 'jwt', source: 'jwt', mode: 'text', expected, read, matcher }]
  },
}
