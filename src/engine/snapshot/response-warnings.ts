import { STATUS_CODES } from 'node:http'
import { bodyKeysOf } from '../../language/pair/merge-responses.js'
import type { Variant } from '../../language/pair/variants.js'
import { clip } from '../../value/printable.js'
import { isMap, type ValueMap } from '../../value/value.js'
import type { ResponseTools } from '../respond/response-tools.js'

type Resolved = Variant & { resolved: ValueMap }

/** A 404 that carries the fields of the user whom it did not find is rarely meant. */
export function warnOfInheritedSuccess(
  base: Resolved,
  { name, at, resolved }: Resolved,
  report: ResponseTools['report'],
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

/** Other kinds choose their status, or have their errors inside a 200. */
const PLAIN_KINDS = ['json', 'body', 'template', 'file', 'base64']

const bare = (words: string): string => words.toLowerCase().replace(/[^a-z]/g, '')

/** The status that a name such as 404, error_500 or not_found stands for. */
function statusNamed(name: string): number | undefined {
  const [code] = /(?<!\d)[2-5]\d\d(?!\d)/.exec(name) ?? []
  const words = bare(name)
  if (code === undefined) {
    const wanted = words === 'servererror' ? 'internalservererror' : words
    // These are as likely to be the state of a thing.
    if (/^(gone|locked|conflict|paymentrequired)$/.test(wanted)) return undefined
    return (
      Number(
        Object.entries(STATUS_CODES).find(([status, text = '']) => status >= '400' && bare(text) === wanted)?.[0],
      ) || undefined
    )
  }
  const isOnlyThat = /^(error|err|e|http|status|code)?$/.test(words.replace(bare(STATUS_CODES[code] ?? ''), ''))
  return isOnlyThat && code in STATUS_CODES && name.replace(/\D/g, '') === code ? Number(code) : undefined
}

/** For a response that gives no status of its own. */
export function warnOfStatusName(name: string, { response, report }: ResponseTools): void {
  const [kind = 'body'] = bodyKeysOf(response as ValueMap)
  const named = name === 'default' || response.fault || !PLAIN_KINDS.includes(kind) ? undefined : statusNamed(name)
  const sent = Number(response.status ?? 200)
  if (named === undefined || named === sent || Number.isNaN(sent)) return
  const message = `the response "${name}" is sent with the status ${sent}, since a name sets none; add "status: ${named}"`
  report({ at: [], onKey: true, severity: 'warning', message })
}
