import { X509Certificate } from 'node:crypto'
import { chmodSync, mkdirSync, readFileSync } from 'node:fs'
import { isIP } from 'node:net'
import { join, resolve } from 'node:path'
import { createSecureContext } from 'node:tls'
import { cacheFolder } from '../../system/cache-files.js'
import { messageOf, UsageError } from '../../system/errors.js'
import { keepFirst, readUsable, replaceFile } from '../../system/whole-file.js'
import { certificateIn, DAY_MS, LONGEST_COMMON_NAME, newKeys, pemOf, provider, validFor, x509 } from './x509.js'

export interface Certificate {
  cert: string
  key: string
  /** The file for clients to trust. */
  path: string
  /** The authorities for the certificates of clients, where those are asked for. */
  clientCa?: string
}

export function givenCertificate(certFile: string, keyFile: string): Certificate {
  try {
    const certificate = {
      cert: readFileSync(certFile, 'utf8'),
      key: readFileSync(keyFile, 'utf8'),
      path: resolve(certFile),
    }
    createSecureContext(certificate)
    return certificate
  } catch (error) {
    throw new UsageError(`cannot use --tls-cert and --tls-key: ${messageOf(error)}`)
  }
}

export function clientAuthorities(file: string): string {
  try {
    const pem = readFileSync(file, 'utf8')
    // TLS would take a file without any certificate, and then refuse every client.
    void new X509Certificate(pem)
    return pem
  } catch (error) {
    throw new UsageError(`cannot use --tls-ca, which takes a file of PEM certificates: ${messageOf(error)}`)
  }
}

/** A self-signed certificate for loopback and the given host. It is kept, so that it must be trusted only once. */
export async function generatedCertificate(host: string | undefined): Promise<Certificate> {
  const name = host === undefined || host === '0.0.0.0' || host === '::' ? 'localhost' : host
  const folder = cacheFolder()
  const stem = join(folder, name.replace(/[^\w.-]/g, '_'))
  try {
    mkdirSync(folder, { recursive: true })
    const bundle = await keptBundle(`${stem}.key.pem`, () => newBundle(name))
    const cert = certificateIn(bundle)
    const path = `${stem}-${new X509Certificate(cert).serialNumber.slice(-8).toLowerCase()}.pem`
    replaceFile(path, cert, 0o644)
    return { cert, key: bundle, path }
  } catch (error) {
    throw new UsageError(
      `cannot keep a certificate in ${folder}; set XDG_CACHE_HOME, or give --tls-cert: ${messageOf(error)}`,
    )
  }
}

/** Key and certificate share one file, so that servers which start together never mix two pairs. */
export async function keptBundle(path: string, make: () => Promise<string>): Promise<string> {
  const bundle = readUsable(path, isUsableBundle) ?? keepFirst(path, await make(), isUsableBundle)
  chmodSync(path, 0o600)
  return bundle
}

function isUsableBundle(bundle: string): boolean {
  createSecureContext({ cert: bundle, key: bundle })
  return Date.parse(new X509Certificate(bundle).validTo) > Date.now() + 7 * DAY_MS
}

async function newBundle(name: string): Promise<string> {
  const lib = x509()
  const names = [...new Set([name, 'localhost', '127.0.0.1', '::1'])]
  const keys = await newKeys()
  const certificate = await lib.X509CertificateGenerator.createSelfSigned(
    {
      name: [{ CN: [name.slice(-LONGEST_COMMON_NAME)] }],
      keys,
      ...validFor(365),
      extensions: [
        new lib.BasicConstraintsExtension(false),
        new lib.ExtendedKeyUsageExtension([lib.ExtendedKeyUsage.serverAuth]),
        new lib.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
      ],
    },
    provider,
  )
  return `${await pemOf(keys.privateKey)}\n${certificate.toString('pem')}\n`
}
