import { webcrypto } from 'node:crypto'
import { isAnyArrayBuffer } from 'node:util/types'
import { loadOnDemand } from '../../system/load-on-demand.js'

export const x509 = loadOnDemand<typeof import('@peculiar/x509')>('@peculiar/x509')

/** Under jsdom the library makes ArrayBuffers that Node 20 refuses, although it takes a view of one. */
const subtle = new Proxy(webcrypto.subtle, {
  get:
    (real, name) =>
    (...inputs: unknown[]) =>
      Reflect.get(real, name).apply(
        real,
        inputs.map((input) => (isAnyArrayBuffer(input) ? Buffer.from(input) : input)),
      ),
})

export const provider = { subtle, getRandomValues: webcrypto.getRandomValues.bind(webcrypto) } as webcrypto.Crypto

export const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }
export const DAY_MS = 864e5
export const LONGEST_COMMON_NAME = 64

export function validFor(days: number): { notBefore: Date; notAfter: Date; signingAlgorithm: typeof ALGORITHM } {
  const now = Date.now()
  return { notBefore: new Date(now - DAY_MS), notAfter: new Date(now + days * DAY_MS), signingAlgorithm: ALGORITHM }
}

export function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return subtle.generateKey(ALGORITHM, true, ['sign', 'verify'])
}

export async function pemOf(key: webcrypto.CryptoKey): Promise<string> {
  return x509().PemConverter.encode(await subtle.exportKey('pkcs8', key), 'PRIVATE KEY')
}

export function certificateIn(bundle: string): string {
  return bundle.slice(bundle.indexOf('-----BEGIN CERTIFICATE'))
}
