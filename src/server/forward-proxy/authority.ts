import { webcrypto } from 'node:crypto'
import { mkdirSync } from 'node:fs'
import { isIP } from 'node:net'
import { join } from 'node:path'
import type { Extension } from '@peculiar/x509'
import { cacheFolder } from '../../system/cache-files.js'
import { messageOf, UsageError } from '../../system/errors.js'
import { replaceFile } from '../../system/whole-file.js'
import { keptBundle } from '../listening/certificate.js'
import {
  ALGORITHM,
  certificateIn,
  LONGEST_COMMON_NAME,
  newKeys,
  pemOf,
  provider,
  validFor,
  x509,
} from '../listening/x509.js'

const { subtle } = provider
const AUTHORITY_DAYS = 3650
/** Apple's systems refuse a server certificate that is valid for much longer. */
const HOST_DAYS = 365

/** Signs a certificate for any host. It is kept, so that it must be trusted only once. */
export class Authority {
  private constructor(
    /** The certificate for clients to trust. */
    readonly path: string,
    private readonly bundle: string,
  ) {}

  static async open(): Promise<Authority> {
    const folder = cacheFolder()
    const path = join(folder, 'authority.pem')
    try {
      mkdirSync(folder, { recursive: true })
      const bundle = await keptBundle(join(folder, 'authority.key'), newBundle)
      replaceFile(path, certificateIn(bundle), 0o644)
      return new Authority(path, bundle)
    } catch (error) {
      throw new UsageError(`cannot keep the proxy's authority in ${folder}; set XDG_CACHE_HOME: ${messageOf(error)}`)
    }
  }

  /** Takes a name, or an address without brackets. */
  async issue(host: string): Promise<{ cert: string; key: string }> {
    const lib = x509()
    const issuer = new lib.X509Certificate(certificateIn(this.bundle))
    const keys = await newKeys()
    const certificate = await lib.X509CertificateGenerator.create(
      {
        subject: [{ CN: [host.slice(-LONGEST_COMMON_NAME)] }],
        issuer: issuer.subjectName,
        publicKey: keys.publicKey,
        signingKey: await subtle.importKey('pkcs8', lib.PemConverter.decodeFirst(this.bundle), ALGORITHM, false, [
          'sign',
        ]),
        ...validFor(HOST_DAYS),
        extensions: [
          new lib.BasicConstraintsExtension(false, undefined, true),
          new lib.KeyUsagesExtension(lib.KeyUsageFlags.digitalSignature, true),
          new lib.ExtendedKeyUsageExtension([lib.ExtendedKeyUsage.serverAuth]),
          new lib.SubjectAlternativeNameExtension([{ type: isIP(host) ? 'ip' : 'dns', value: host }]),
          ...(await keyIdentifiers(keys.publicKey, await issuer.publicKey.export(provider))),
        ],
      },
      provider,
    )
    return { cert: certificate.toString('pem'), key: await pemOf(keys.privateKey) }
  }
}

async function newBundle(): Promise<string> {
  const lib = x509()
  const keys = await newKeys()
  const certificate = await lib.X509CertificateGenerator.createSelfSigned(
    {
      // A trust store that holds two of them must be able to tell them apart.
      name: [{ CN: [`mockctl local authority ${webcrypto.randomUUID().slice(0, 8)}`] }],
      keys,
      ...validFor(AUTHORITY_DAYS),
      extensions: [
        new lib.BasicConstraintsExtension(true, 0, true),
        new lib.KeyUsagesExtension(lib.KeyUsageFlags.keyCertSign | lib.KeyUsageFlags.cRLSign, true),
        ...(await keyIdentifiers(keys.publicKey, keys.publicKey)),
      ],
    },
    provider,
  )
  return `${await pemOf(keys.privateKey)}\n${certificate.toString('pem')}\n`
}

/** Strict verifiers, such as Python's from 3.13, refuse a chain without them. */
function keyIdentifiers(own: webcrypto.CryptoKey, issuer: webcrypto.CryptoKey): Promise<Extension[]> {
  const { SubjectKeyIdentifierExtension, AuthorityKeyIdentifierExtension } = x509()
  return Promise.all([
    SubjectKeyIdentifierExtension.create(own, false, provider),
    AuthorityKeyIdentifierExtension.create(issuer, false, provider),
  ])
}
