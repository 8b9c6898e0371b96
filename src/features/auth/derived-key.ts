// Replicas agree on a short seed at their start, and each works out the key when it first needs one.
// So a project with no login pays nothing, and a login that is added later needs no word with the store.
// node:crypto cannot make a key from a seed, but it does test the primes.

import { nodeCrypto } from '../../system/node-crypto.js'

const EXPONENT = 65537n
const PRIME_BYTES = 128
/** The two top bits give the product its full 2,048, and the lowest makes the number odd. */
const FIXED_BITS = (3n << BigInt(PRIME_BYTES * 8 - 2)) | 1n

/** A private RSA key as the text of a JWK. One seed always gives the same key. */
export function derivedKey(seed: string): string {
  const [p, q] = [primeFrom(`${seed} p`), primeFrom(`${seed} q`)]
  const d = inverse(EXPONENT, (p - 1n) * (q - 1n))
  const numbers = { n: p * q, e: EXPONENT, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) }
  const fields = Object.entries(numbers).map(([name, number]) => [name, encode(number)])
  return JSON.stringify({ kty: 'RSA', ...Object.fromEntries(fields) })
}

function primeFrom(seed: string): bigint {
  const { checkPrimeSync, createHash } = nodeCrypto()
  for (let attempt = 0; ; attempt++) {
    const digits = createHash('shake256', { outputLength: PRIME_BYTES }).update(`${seed} ${attempt}`).digest('hex')
    const candidate = BigInt(`0x${digits}`) | FIXED_BITS
    if (candidate % EXPONENT !== 1n && checkPrimeSync(candidate)) return candidate
  }
}

/** By the extended Euclidean algorithm. */
function inverse(number: bigint, modulus: bigint): bigint {
  let [last, next] = [
    { rest: modulus, factor: 0n },
    { rest: number, factor: 1n },
  ]
  while (next.rest !== 0n) {
    const times = last.rest / next.rest
    ;[last, next] = [next, { rest: last.rest % next.rest, factor: last.factor - times * next.factor }]
  }
  return (last.factor + modulus) % modulus
}

function encode(number: bigint): string {
  const digits = number.toString(16)
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex').toString('base64url')
}
