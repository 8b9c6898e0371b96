import { mkdirSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cacheFolder } from '../../system/cache-files.js'
import { codeOf, messageOf } from '../../system/errors.js'
import { nodeCrypto } from '../../system/node-crypto.js'
import { keepFirst, readUsable } from '../../system/whole-file.js'

/** By path, since a process may change XDG_CACHE_HOME between servers. */
const KEYS = new Map<string, string>()

/** A private RSA key as PEM. It is made at first use and kept, so that tokens outlast a restart. */
export function generatedKey(): string {
  const path = join(cacheFolder(), 'jwt.key.pem')
  const key = KEYS.get(path) ?? readUsable(path, isKey) ?? keep(newKey(), path)
  KEYS.set(path, key)
  return key
}

function isKey(pem: string): boolean {
  return nodeCrypto().createPrivateKey(pem).type === 'private'
}

function newKey(): string {
  return nodeCrypto().generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  }).privateKey
}

/** Gives the key that is in the file afterwards: of servers that start together, the first wins. */
function keep(key: string, path: string): string {
  try {
    mkdirSync(dirname(path), { recursive: true })
    return keepFirst(path, key, isKey)
  } catch (error) {
    const cause = `mockctl cannot keep its signing key in ${dirname(path)} (${codeOf(error) ?? messageOf(error)})`
    process.emitWarning(`${cause}, so tokens end with this process; set XDG_CACHE_HOME, or "jwt" in the config file`)
    return key
  }
}
