import { linkSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { cacheFolder } from '../../system/cache-files.js'
import { codeOf, messageOf } from '../../system/errors.js'
import { nodeCrypto } from '../../system/node-crypto.js'

/** By path, since a process may change XDG_CACHE_HOME between servers. */
const KEYS = new Map<string, string>()

/** A private RSA key as PEM. It is made at first use and kept, so that tokens outlast a restart. */
export function generatedKey(): string {
  const path = join(cacheFolder(), 'jwt.key.pem')
  const key = KEYS.get(path) ?? usableKey(path) ?? keep(newKey(), path)
  KEYS.set(path, key)
  return key
}

function usableKey(path: string): string | undefined {
  try {
    const pem = readFileSync(path, 'utf8')
    nodeCrypto().createPrivateKey(pem)
    return pem
  } catch {
    return undefined
  }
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
  const draft = `${path}.${nodeCrypto().randomUUID()}.tmp`
  try {
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(draft, key, { mode: 0o600 })
    try {
      linkSync(draft, path)
    } catch {
      if (!usableKey(path)) renameSync(draft, path)
    }
    rmSync(draft, { force: true })
  } catch (error) {
    const cause = `mockctl cannot keep its signing key in ${dirname(path)} (${codeOf(error) ?? messageOf(error)})`
    process.emitWarning(`${cause}, so tokens end with this process; set XDG_CACHE_HOME, or "jwt" in the config file`)
  }
  return usableKey(path) ?? key
}
