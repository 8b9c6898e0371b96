function words(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
}

const SECRET =
  /(^|_)(authorization|auth|cookie|pass|password|passwd|passphrase|pwd|secret|token|jwt|bearer|credentials?|api_?key|access_key|private_key|subscription_key|signature|sig|hmac|session|session_?id|csrf|xsrf|otp|pin|cvv|cvc|card_number|ssn)(_|$)|^key$/
const PAGING_OR_KIND = /(^|_)(page|next|continuation|sync)_token$|_(type|url|uri|endpoint|count)$/
const VOLATILE =
  /^_$|(^|_)(nonce|timestamp|ts|cache_?buster|request_id|trace_?id|span_?id|correlation_id|idempotency_key|created_at|updated_at|sent_at)$/

/** Whether a header, parameter or field of this name holds a credential. */
export function isSecretName(name: string): boolean {
  return SECRET.test(words(name)) && !PAGING_OR_KIND.test(words(name))
}

/** Whether its value is different in every request. */
export function isVolatileName(name: string): boolean {
  return VOLATILE.test(words(name))
}
