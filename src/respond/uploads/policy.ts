import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto'
import { S3Error } from './s3-error.js'
import type { UploadsCall } from './uploads-call.js'

/** What a presign allows. */
export interface Policy {
  method: 'post' | 'put'
  /** `cache/<id>` */
  key: string
  expiration: string
  filename?: string
  type?: string
  checksum?: string
}

export interface SignedPolicy {
  policy: string
  signature: string
}

export function signPolicy(allowed: Policy, call: UploadsCall): SignedPolicy {
  const policy = Buffer.from(JSON.stringify(allowed)).toString('base64url')
  return { policy, signature: signatureOf(policy, call) }
}

/** Throws unless the policy is one of this mount's, is still valid, and allows what the request says. */
export function checkPolicy(
  { policy, signature }: Partial<SignedPolicy>,
  sent: Partial<Pick<Policy, 'method' | 'key' | 'type' | 'checksum'>>,
  call: UploadsCall,
): Policy {
  if (!policy || !signature) throw new S3Error('AccessDenied', 'the policy and signature of a presign are needed')
  const [given, expected] = [Buffer.from(signature), Buffer.from(signatureOf(policy, call))]
  if (given.length !== expected.length || !timingSafeEqual(given, expected))
    throw new S3Error('SignatureDoesNotMatch', 'the signature does not match the policy')
  const allowed: Policy = JSON.parse(Buffer.from(policy, 'base64url').toString())
  if (Date.parse(allowed.expiration) < Date.now())
    throw new S3Error('AccessDenied', `the presign expired at ${allowed.expiration}`)
  for (const part of ['method', 'key', 'type', 'checksum'] as const) {
    if (allowed[part] !== undefined && allowed[part] !== sent[part])
      throw new S3Error('AccessDenied', `the presign is for the ${part} ${allowed[part]}`)
  }
  return allowed
}

/** The folder is signed too, which ties a presign to its mount and its sandbox. */
function signatureOf(policy: string, { exchange, shelf }: UploadsCall): string {
  const secret = exchange.services.shared('presign-secret', () => randomBytes(32))
  return createHmac('sha256', secret).update(`${shelf.folder}\0${policy}`).digest('hex')
}
