import { domainToASCII } from 'node:url'
import * as z from 'zod'
import { hostNameOf } from '../../request/origin.js'
import { escapeRegex } from '../../value/regex.js'
import { oneOrMany } from '../../value/schema.js'
import { asList, isMap, type Value } from '../../value/value.js'
import type { FieldTools, RequestField } from './field.js'
import type { Matcher } from './matcher.js'
import { mismatch } from './mismatch.js'
import { operatorsSchema } from './operators.js'

/** Less than a whole constraint, so that api.pay.test wins over *.pay.test. */
const WILDCARD_CONSTRAINT = 0.5

export const hostField: RequestField = {
  schema: z
    .union([oneOrMany(z.string().min(1)), operatorsSchema])
    .describe('The host, whatever the port: pay.test, *.pay.test, a list of them, or operators.'),
  compile(written, tools) {
    const field = { name: 'host', source: 'host', mode: 'text', read: ({ host }: { host: string }) => host } as const
    if (isMap(written)) return [{ ...field, expected: written }]
    const names = asList(written).map((name) => checkedName(String(name), tools))
    const [only = '', another] = names
    if (another === undefined && !only.includes('*')) return [{ ...field, expected: only }]
    const expected = another === undefined ? only : { $oneOf: names }
    return [{ ...field, expected, matcher: namesMatcher(names, expected) }]
  },
}

function checkedName(written: string, { at, report }: FieldTools): string {
  const [, bare = written] = /^(?:\w+:\/\/)?([^/]*)/.exec(written) ?? []
  const name = hostNameOf(bare)
  if (bare !== written) report({ at, message: `a host has no scheme or path; write "${name}"` })
  else if (/:\d+$/.test(written)) {
    const message = `the port is ignored, so this matches "${name}" on any; the header Host can be matched with its port`
    report({ at, severity: 'warning', message })
  }
  // Clients send a name such as bücher.test in its ASCII form.
  return /[^\0-\x7f]/.test(name) ? domainToASCII(name) : name
}

function namesMatcher(names: string[], expected: Value): Matcher {
  const regex = new RegExp(`^(?:${names.map((name) => name.split('*').map(escapeRegex).join('.+')).join('|')})$`)
  const test: Matcher['test'] = (actual) => regex.test(String(actual))
  return {
    test,
    explain: (actual, field) => (test(actual) ? [] : [mismatch(field, expected, actual)]),
    constraints: names.some((name) => name.includes('*')) ? WILDCARD_CONSTRAINT : 1,
  }
}
