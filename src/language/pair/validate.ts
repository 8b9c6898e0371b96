import type * as z from 'zod'
import type { Finding } from '../../source/problem.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'
import { NO_KEYS } from '../../value/schema.js'
import { type Path, typeName, valueAt, withPlainNumbers } from '../../value/value.js'
import { keyAdvice, typeAdvice } from './key-advice.js'

type Issue = z.core.$ZodIssue

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a map',
  record: 'a map',
}

/** Checks a value against a schema. The value itself is what callers go on to use, so its numbers keep their digits. */
export function validate(schema: z.ZodType, value: unknown, { allowExtensions = true } = {}): Finding[] {
  // Compiling a faster validator takes longer than validating a whole project.
  const { error } = schema.safeParse(
    withPlainNumbers(value, (key) => (key === '__proto__' ? PROTO_STAND_IN : key)),
    { jitless: true },
  )
  const findings = error?.issues.flatMap((issue) => describe(issue, [], value)) ?? []
  const isExtension = ({ at, onKey }: Finding): boolean => !!onKey && String(at.at(-1)).startsWith('x-')
  return findings.filter((finding) => !allowExtensions || !isExtension(finding))
}

// zod passes over a key named __proto__, which would let any value through under it.
const PROTO_STAND_IN = '__proto__\0'

function realKey(step: string | number): string | number {
  return step === PROTO_STAND_IN ? '__proto__' : step
}

function describe(issue: Issue, parent: Path, root: unknown): Finding[] {
  const at = [...parent, ...(issue.path as Path).map(realKey)]
  const actual = valueAt(root, at)
  const subject = at.length === 0 ? 'this' : `"${at.findLast((step) => typeof step === 'string') ?? 'item'}"`
  const say = (message: string): Finding[] => [{ at, message: `${subject} ${message}` }]
  const expected = expectedTypes(issue)
  if (expected) {
    if (actual === undefined) return say('is missing')
    if (Number.isNaN(actual)) return say('should be a number')
    const remedy = typeAdvice(at, actual)
    // Where any scalar will do, "text" says enough.
    const implied = ['string', 'number', 'boolean'].every((type) => expected.includes(type))
      ? ['number', 'boolean']
      : []
    const types = [...new Set(expected)]
      .filter((type) => type !== 'null' && !implied.includes(type))
      .map((type) => TYPE_NAMES[type] ?? type)
    return say(`should be ${types.join(', or ')}, not ${actual === null ? 'empty' : typeName(actual)}${remedy}`)
  }
  switch (issue.code) {
    case 'unrecognized_keys': {
      const valid = issue.message.split(' ').filter((name) => name !== '$schema' && name !== NO_KEYS)
      return issue.keys.map(realKey).map((key) => {
        const remedy = keyAdvice(String(key), at, valid)
        return { at: [...at, key], onKey: true, message: `unknown key "${key}"${remedy}` }
      })
    }
    case 'invalid_union': {
      const fitting = issue.errors.find(
        (branch) => !branch.some((inner) => inner.path.length === 0 && expectedTypes(inner)),
      )
      return (fitting ?? []).flatMap((inner) => describe(inner, at, root))
    }
    case 'invalid_value': {
      const choices = issue.values.map(String)
      return say(`should be one of ${choices.join(', ')}, not ${quoted(actual)}${didYouMean(String(actual), choices)}`)
    }
    case 'too_small':
      return say(`should ${issue.origin === 'number' ? 'be' : 'have a length of'} at least ${issue.minimum}`)
    case 'too_big':
      return say(`should ${issue.origin === 'number' ? 'be' : 'have a length of'} at most ${issue.maximum}`)
    default:
      return say(`${issue.message}, not ${quoted(actual)}`)
  }
}

/** The types that would have been right, if the issue is only that the value has another. */
function expectedTypes(issue: Issue): string[] | undefined {
  if (issue.code === 'invalid_type') return [issue.expected]
  if (issue.code !== 'invalid_union') return undefined
  const branches = issue.errors.map(([first]) => (first?.path.length === 0 ? expectedTypes(first) : undefined))
  return branches.every((types) => types !== undefined) ? branches.flat() : undefined
}
