function words(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
}

const SECRET_ENDINGS = [
  'authorization|auth|cookie|bearer|credentials?|jwt|token',
  'password|password_confirmation|passwd|passphrase|pwd|secret',
  '(api|access|auth|private|secret|subscription)_?key',
  'signature|sig|hmac',
  'session|session_?id|jsessionid|phpsessid|sid|csrf|csrftoken|xsrf',
  'otp|pin|cvv|cvc|card_number|ssn',
]
const SECRET = new RegExp(`(^|_)(${SECRET_ENDINGS.join('|')})$|^pass$`)
const PAGING_TOKEN = /(^|_)(page|next|continuation|sync)_token$/
const VOLATILE =
  /^_$|(^|_)(nonce|timestamp|ts|cache_?buster|request_id|trace_?id|span_?id|correlation_id|idempotency_key|created_at|updated_at|sent_at)$/

/** Whether a header or field of this name holds a credential. */
export function isSecretName(name: string): boolean {
  return SECRET.test(words(name)) && !PAGING_TOKEN.test(words(name))
}

/** In a query, a bare `key` with a long value is an API key. Elsewhere it is everyday data. */
export function isSecretParameter(name: string, value: unknown): boolean {
  return (name === 'key' && typeof value === 'string' && value.length >= 16) || isSecretName(name)
}

/** Whether its value is different in every request. */
export function isVolatileName(name: string): boolean {
  return VOLATILE.test(words(name))
}

/** Headers that say what is asked for. The rest describe the client, the connection or the moment. */
export function meaningfulHeaders(headers: Record<string, string>): Record<string, string> {
  const meaningful =
    /^(soapaction|x-amz-target|x-http-method-override|(.+-)?api-version|x-tenant(-id)?|x-github-event)$/
  return Object.fromEntries(Object.entries(headers).filter(([name]) => meaningful.test(name)))
}
