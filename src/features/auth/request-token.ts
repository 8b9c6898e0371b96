import { z } from 'zod'
import { ProjectAccess, type ProjectParts } from '../../engine/respond/project-access.js'
import type { RequestField } from '../../language/match/field.js'
import type { Matcher } from '../../language/match/matcher.js'
import { MISSING, mismatch } from '../../language/match/mismatch.js'
import { compileMatcher } from '../../language/match/value-matcher.js'
import type { MockRequest } from '../../request/mock-request.js'
import { clip } from '../../value/printable.js'
import { anyMap } from '../../value/schema.js'
import { isMap, type Value } from '../../value/value.js'
import { givenKeyOf } from './keys.js'
import { bearerTokenOf, type Verdict, verifyToken } from './tokens.js'

/** Each pair that is tried, and each of its templates, asks again. */
const VERDICTS = new WeakMap<MockRequest, { time: number; verdict: Verdict }>()

/** Undefined if the request has no bearer token. */
export function verdictOn(request: MockRequest, parts: ProjectParts): Verdict | undefined {
  const token = bearerTokenOf(request)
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
  schema: z
    .union([z.boolean(), anyMap])
    .describe('The claims of a valid bearer token. true takes any, and false none.'),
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
        return [mismatch(field, expected, undefined, `${MISSING}: there is no "Authorization: Bearer" header`)]
      return expected === false ? [mismatch(field, expected, actual)] : claimsMatcher.explain(actual, field)
    }
    const read = (request: MockRequest): Value | undefined => {
      const verdict = verdictOn(request, project.parts)
      return verdict && (verdict.claims ?? [clip(bearerTokenOf(request) ?? '', 16), verdict.problem])
    }
    const matcher = { test, explain, constraints: Math.max(1, claimsMatcher.constraints) }
    return [{ name: 'jwt', source: 'jwt', mode: 'text', expected, read, matcher }]
  },
}
