import { defineFeature } from '../../engine/feature.js'
import { anyResult } from '../../language/match/any-result.js'
import type { FieldPattern, RequestField } from '../../language/match/field.js'
import { whyNoJson } from '../../language/match/request-fields.js'
import { compileMatcher } from '../../language/match/value-matcher.js'
import type { Helper } from '../../language/template/helper.js'
import type { MockRequest } from '../../request/mock-request.js'
import { messageOf } from '../../system/errors.js'
import { jsonIn } from '../../value/parse-json.js'
import { anyMap } from '../../value/schema.js'
import { toText } from '../../value/stringify-json.js'
import { entriesOf, isMap, type Value } from '../../value/value.js'
import { compileJsonPath } from './json-path.js'

const jsonpathField: RequestField = {
  schema: anyMap.describe('JSONPath queries of the JSON body. Each holds if any of its results matches.'),
  needsBody: true,
  compile: (written, tools) =>
    entriesOf(isMap(written) ? written : {}).flatMap(([query, expected]): FieldPattern[] => {
      const at = [...tools.at, query]
      try {
        const { select } = compileJsonPath(query)
        const inner = compileMatcher(expected, 'json', at, tools)
        const matcher = anyResult(expected, inner, (json) => (json === undefined ? undefined : select(json)))
        const name = `jsonpath ${query}`
        return [{ name, source: name, mode: 'json', expected, matcher, read: jsonOf, whyUnreadable }]
      } catch (error) {
        tools.report({ at, onKey: true, message: messageOf(error) })
        return []
      }
    }),
}

const unlabelled = new WeakMap<MockRequest, Value | undefined>()

/** Who writes a JSONPath means JSON, whatever Content-Type the client gave it. */
function jsonOf(request: MockRequest): Value | undefined {
  if (request.json !== undefined || request.jsonError) return request.json
  if (!unlabelled.has(request)) unlabelled.set(request, jsonIn(request.body))
  return unlabelled.get(request)
}

function whyUnreadable(request: MockRequest): string | undefined {
  if (request.jsonError) return whyNoJson(request)
  return request.body !== '' && jsonOf(request) === undefined ? 'the body is not JSON' : undefined
}

const jsonPathHelper: Helper = {
  arity: [2, 2],
  run([input, query]) {
    const { select, isSingular } = compileJsonPath(toText(query))
    const json = typeof input === 'string' ? jsonIn(input) : input
    const results = json === undefined ? [] : select(json)
    return isSingular ? results[0] : results
  },
  check: ([, query]) => void (query !== undefined && compileJsonPath(toText(query))),
}

export const jsonpath = defineFeature({ fields: { jsonpath: jsonpathField }, helpers: { jsonPath: jsonPathHelper } })
