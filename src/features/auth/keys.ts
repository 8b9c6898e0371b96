import type { KeyObject } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { z } from 'zod'
import type { ProjectParts } from '../../engine/respond/project-access.js'
import { offTheClock } from '../../language/template/limits.js'
import { decodeFile } from '../../source/decode-file.js'
import { codeOf, messageOf, orNothing } from '../../system/errors.js'
import { stampOf } from '../../system/file-stats.js'
import { nodeCrypto } from '../../system/node-crypto.js'
import { RecentMap } from '../../value/recent.js'
import { oneOrMany, section } from '../../value/schema.js'
import { child } from '../../value/value.js'
import { algorithmsFor } from './algorithms.js'
import { derivedKey } from './derived-key.js'
import { generatedKey } from './generated-key.js'

const MOST_PARSED_KEYS = 100

const httpName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'should be one word, with no space or colon')

export const jwtSettings = section({
  secret: z.string().min(1).describe('Signs tokens with HS256.'),
  key: z.string().min(1).describe('An RSA, EC or Ed25519 key as PEM or JWK, or the path of a file that holds it.'),
  scheme: oneOrMany(httpName)
    .refine((schemes) => schemes.length > 0, 'should name a scheme')
    .describe('The word before a token in its header, in the place of Bearer.'),
  header: httpName.describe('The header that holds a token, in the place of Authorization.'),
  cookie: httpName.describe('A cookie that holds the token where the header has none.'),
}).describe('What tokens are signed with, and where requests carry them.')

export interface Key {
  /** Undefined where the config gives only a public key. */
  signing: KeyObject | undefined
  verifying: KeyObject
  /** It signs with the first. */
  algorithms: readonly string[]
  id: string | undefined
}

const PARSED = new RecentMap<Key>(MOST_PARSED_KEYS)

export function secretOf({ settings }: ProjectParts): Key | undefined {
  const secret = child(settings.jwt, 'secret')
  if (secret === undefined) return undefined
  const key = nodeCrypto().createSecretKey(String(secret), 'utf8')
  return { signing: key, verifying: key, algorithms: algorithmsFor(key), id: undefined }
}

/** The config's key, or else the one that replicas share, or else this machine's. */
export function keyPairOf(parts: ProjectParts): Key {
  const given = givenKeyOf(parts)
  if (given) return given
  const seed = parts.replicas.secret
  if (seed !== undefined) return parsed(seed, () => offTheClock(() => derivedKey(seed)))
  const pem = offTheClock(generatedKey)
  return parsed(pem, () => pem)
}

/** Throws if the config names a key that cannot be used. */
export function givenKeyOf({ settings, configFolder }: ProjectParts): Key | undefined {
  const written = child(settings.jwt, 'key')
  if (typeof written !== 'string') return undefined
  const isInline = /-----BEGIN |^\s*\{/.test(written)
  const path = resolve(configFolder, written)
  try {
    return isInline
      ? parsed(written, () => written.replaceAll('\\n', '\n'))
      : parsed(`${path} ${stampOf(path)}`, () => decodeFile('jwt.key', readFileSync(path)))
  } catch (error) {
    // The value is never quoted, and neither is a parser's message: either may hold a part of the key.
    const cause =
      error instanceof KeyError ? messageOf(error) : `its file cannot be read (${codeOf(error) ?? 'it is not text'})`
    throw new Error(`the config's jwt.key cannot be used: ${cause}`)
  }
}

class KeyError extends Error {}

const parsed = (source: string, read: () => string): Key => PARSED.remember(source, () => parse(read()))

function parse(text: string): Key {
  const { createHash, createPrivateKey, createPublicKey } = nodeCrypto()
  const jwk = orNothing(() => JSON.parse(text))
  const input = jwk ? { key: jwk, format: 'jwk' as const } : text.replace(/^[ \t]+/gm, '')
  const verifying = orNothing(() => createPublicKey(input))
  if (!verifying) throw new KeyError('it is neither PEM without a passphrase nor a JWK')
  const algorithms = algorithmsFor(verifying)
  if (algorithms.length === 0) throw new KeyError('it should be RSA, EC on P-256, P-384 or P-521, or Ed25519')
  const digest = createHash('sha256').update(verifying.export({ type: 'spki', format: 'der' }))
  const id = String(child(jwk, 'kid') ?? digest.digest('base64url').slice(0, 16))
  return { signing: orNothing(() => createPrivateKey(input)), verifying, algorithms, id }
}
