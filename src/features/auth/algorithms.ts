// Templates and matchers run within one synchronous step, and jose signs and verifies only asynchronously.
// So the signature itself comes from node:crypto.

import type { KeyObject, SignKeyObjectInput } from 'node:crypto'
import { nodeCrypto } from '../../system/node-crypto.js'

const BY_KIND_OF_KEY: Record<string, readonly string[]> = {
  secret: ['HS256', 'HS384', 'HS512'],
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
  ed25519: ['EdDSA', 'Ed25519'],
}

/** The key decides which algorithms count, never the token. */
export function algorithmsFor(key: KeyObject): readonly string[] {
  return BY_KIND_OF_KEY[key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType ?? 'secret'] ?? []
}

export function signatureOf(content: string, algorithm: string, key: KeyObject): Buffer {
  const { createHmac, sign } = nodeCrypto()
  if (key.type === 'secret')
    return createHmac(`sha${algorithm.slice(2)}`, key)
      .update(content)
      .digest()
  return sign(digestOf(algorithm), Buffer.from(content), inputOf(algorithm, key))
}

export function isSignature(signature: Buffer, content: string, algorithm: string, key: KeyObject): boolean {
  const { timingSafeEqual, verify } = nodeCrypto()
  if (key.type !== 'secret')
    return verify(digestOf(algorithm), Buffer.from(content), inputOf(algorithm, key), signature)
  const expected = signatureOf(content, algorithm, key)
  return signature.length === expected.length && timingSafeEqual(signature, expected)
}

function digestOf(algorithm: string): string | null {
  return algorithm.startsWith('Ed') ? null : `sha${algorithm.slice(2)}`
}

function inputOf(algorithm: string, key: KeyObject): SignKeyObjectInput {
  const { RSA_PKCS1_PSS_PADDING: padding, RSA_PSS_SALTLEN_DIGEST: saltLength } = nodeCrypto().constants
  return algorithm.startsWith('PS') ? { key, padding, saltLength } : { key, dsaEncoding: 'ieee-p1363' }
}
