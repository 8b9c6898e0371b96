import { messageOf } from '../../system/errors.js'
import type { Path, Value, ValueMap } from '../../value/value.js'
import { child } from '../../value/value.js'
import type { FieldPattern } from './field.js'
import type { MatchTools } from './match-tools.js'
import type { Matcher } from './matcher.js'
import { REQUEST_FIELDS } from './request-fields.js'
import { compileMatcher } from './value-matcher.js'

export interface Field extends FieldPattern {
  matcher: Matcher
  needsBody: boolean
  /** Whether `expected` is a pattern for what `read` gives, so that the index may look into it. */
  isPlain: boolean
}

/** The fields that need the body come last, so that a request which differs elsewhere is never buffered. */
export function compileFields(request: ValueMap, at: Path, tools: MatchTools): Field[] {
  const fields: Field[] = []
  const keys = Object.keys(request)
  if (!keys.some((key) => REQUEST_FIELDS.get(key)?.compile)) return fields
  const takenOver = keys.flatMap((key) => REQUEST_FIELDS.get(key)?.takesOver ?? [])
  for (const [key, { compile, needsBody = false }] of REQUEST_FIELDS) {
    const written = child(request, key)
    if (written === undefined || !compile || takenOver.includes(key)) continue
    const keyAt = [...at, key]
    try {
      for (const pattern of compile(written, { ...tools, request, at: keyAt })) {
        const { name, source, mode, expected, read, whyUnreadable } = pattern
        const matcher = pattern.matcher ?? compileMatcher(expected, mode, pattern.at ?? keyAt, tools)
        fields.push({
          name,
          source,
          mode,
          expected,
          read,
          whyUnreadable,
          matcher,
          needsBody,
          isPlain: !pattern.matcher,
        })
      }
    } catch (error) {
      tools.report({ at: keyAt, message: messageOf(error) })
    }
  }
  return fields.sort((a, b) => Number(a.needsBody) - Number(b.needsBody))
}

/** The path as written, or the one that another key stands for. */
export function pathOf(request: ValueMap): Value | undefined {
  const written = child(request, 'path')
  if (written !== undefined) return written
  for (const [key, value] of Object.entries(request)) {
    const path = REQUEST_FIELDS.get(key)?.path?.(value)
    if (path) return path
  }
  return undefined
}
