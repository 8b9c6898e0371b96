import { snakeCase } from '../value/words.js'

const LONGEST_NAME = 100

function words(name: string): string {
  return snakeCase(name.slice(-LONGEST_NAME))
    .replace(/_+/g, '_')
    .replace(/(?<=.)_$/, '')
}

const SECRET_ENDINGS = [
  'authorization|auth|cookie|bearer|credentials?|jwt|token',
  'password|password_confirmation|passwd|passphrase|pwd|secret',
  '(api|access|auth|private|secret|subscription|session|signing|encryption|license|functions)_?key',
  '(access|refresh|auth|api|id|session)_?tokens?|api_?keys|clientsecret|passcode|password_?(confirm|hash|\\d)',
  'code_verifier|client_assertion|saml_?response|(recovery|backup)_codes?',
  'signature|sig|hmac',
  'session|session_?id|jsessionid|phpsessid|sid|csrf|csrftoken|xsrf',
  'otp|pin|cvv|cvc|card_number|ssn',
]
const SECRET = new RegExp(`(^|_)(${SECRET_ENDINGS.join('|')})$|^pass$`)
const HARMLESS = /(^|_)((page|next|continuation|sync)_token|allow_credentials)$/
const VOLATILE =
  /^_$|(^|_)(nonce|timestamp|ts|cache_?bust(er)?|no_?cache|request_?id|client_mutation_id|traceparent|amz_date|trace_?id|span_?id|correlation_id|idempotency_key|code_challenge|created_at|updated_at|sent_at)$/
const CACHE_BUSTER = /^(_?t|_dc|cb|r|rnd|rand|random|bust)$/i
const CLOCK_ERROR_MS = 60_000

/** Whether a header or field of this name holds a credential. */
export function isSecretName(name: string): boolean {
  return SECRET.test(words(name)) && !HARMLESS.test(words(name))
}

/** In a query, a long `key` is an API key and a long `code` is OAuth's. Elsewhere they are everyday data. */
export function isSecretParameter(name: string, value: unknown): boolean {
  const isLong = typeof value === 'string' && value.length >= 16
  return (isLong && (name === 'key' || (name === 'code' && /^(?=.*\d)[\w./~-]+$/.test(value)))) || isSecretName(name)
}

/** Whether its value is different in every request. */
export function isVolatileName(name: string): boolean {
  return VOLATILE.test(words(name))
}

/** Whether a value is the time at which it was sent, give or take a clock's error. */
function isAbout(time: number, value: string): boolean {
  const epoch = /^\d{10}(\.\d+)?$/.test(value)
    ? Number(value) * 1000
    : /^\d{13}$/.test(value)
      ? Number(value)
      : undefined
  const moment = epoch ?? (/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(value) ? Date.parse(value) : Number.NaN)
  return Math.abs(moment - time) < CLOCK_ERROR_MS
}

/** Whether a client picks this field afresh for each call. `time` is when the call was made. */
export function isPickedAfresh(name: string, value: string, time: number): boolean {
  if (isAbout(time, value) && !/(^|_)(id|from|to|start|end|before|after|until)$/.test(words(name))) return true
  // OAuth's state, and the name that jQuery makes up for JSONP.
  if (name === 'state')
    return /^(?=.*\d)(?=.*[a-z])[\w.~-]{16,}$/i.test(value) && !/^[a-z]+([_-][a-z]+|[_-]\d{1,4})+$/i.test(value)
  if (name === 'callback') return /^(jQuery|jsonp_?)\d{8}\w*$/.test(value)
  // As a filter, created_at says what is asked for.
  if (/(created|updated)_at$/.test(words(name))) return false
  return isVolatileName(name) || (CACHE_BUSTER.test(name) && /^(\d{10}|\d{13}|0\.\d{8,})$/.test(value))
}

/** Headers that say what is asked for. The rest describe the client, the connection or the moment. */
export function meaningfulHeaders(headers: Record<string, string>): Record<string, string> {
  const meaningful =
    /^(soapaction|x-amz-target|x-http-method-override|(.+-)?api-version|x-tenant(-id)?|x-github-event)$/
  return Object.fromEntries(Object.entries(headers).filter(([name]) => meaningful.test(name)))
}
