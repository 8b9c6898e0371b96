import { isSameSignature, signerFor } from '../../../storage/signer.js'
import type { Mount } from '../mount.js'
import { S3Error } from './s3-error.js'

export const KEY_PREFIX = 'cache/'

/** What a request must state just as its presign does. */
interface Terms {
  method: 'post' | 'put'
  /** `cache/<id>` */
  key: string
  type?: string
  checksum?: string
  success_action_status?: string
  success_action_redirect?: string
  /** Both for a part of a multipart upload. */
  uploadId?: string
  partNumber?: string
}

/** What a presign allows. */
export interface Policy extends Terms {
  expiration: string
  filename?: string
  size?: number
}

interface SignedPolicy {
  policy: string
  signature: string
}

export async function signPolicy(allowed: Omit<Policy, 'expiration'>, mount: Mount): Promise<SignedPolicy> {
  const expiration = new Date(mount.exchange.context.now() + mount.settings.presignExpires).toISOString()
  const policy = Buffer.from(JSON.stringify({ ...allowed, expiration })).toString('base64url')
  const sign = await signerFor(mount.exchange, mount.identity)
  return { policy, signature: sign(policy) }
}

export async function presignedPutUrl(allowed: Omit<Policy, 'expiration' | 'method'>, mount: Mount): Promise<string> {
  const { key, uploadId, partNumber } = allowed
  const { policy, signature } = await signPolicy({ method: 'put', ...allowed }, mount)
  const part = uploadId ? `partNumber=${partNumber}&uploadId=${uploadId}&` : ''
  return `${mount.url}/${key}?${part}policy=${policy}&X-Amz-Signature=${signature}`
}

/** Throws unless the policy is one of this mount's, is still valid, and allows what the request says. */
export async function checkPolicy(
  { policy, signature }: Partial<SignedPolicy>,
  sent: Partial<Terms>,
  mount: Mount,
): Promise<Policy> {
  if (!policy || !signature) throw new S3Error('AccessDenied', 'the policy and signature of a presign are needed')
  const sign = await signerFor(mount.exchange, mount.identity)
  if (!isSameSignature(signature, sign(policy)))
    throw new S3Error('SignatureDoesNotMatch', 'the signature does not match the policy')
  const allowed: Policy = JSON.parse(Buffer.from(policy, 'base64url').toString())
  if (Date.parse(allowed.expiration) < mount.exchange.context.now())
    throw new S3Error('AccessDenied', `the presign expired at ${allowed.expiration}`)
  const { expiration, filename, size, ...terms } = allowed
  for (const [name, value] of Object.entries(terms)) {
    if (sent[name as keyof Terms] !== value)
      throw new S3Error('AccessDenied', `the presign is for the ${name} ${value}`)
  }
  return allowed
}
