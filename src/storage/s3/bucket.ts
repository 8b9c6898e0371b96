import type { S3 } from '@aws-sdk/client-s3'
import { codeOf, messageOf } from '../../system/errors.js'
import { loadClient, SHUTTING_DOWN, unavailable } from '../remote.js'
import { MissingFile } from '../storage.js'
import type { S3Server } from '../storage-address.js'

export const S3_PACKAGES = '@aws-sdk/client-s3 @aws-sdk/s3-request-presigner'

/** How long S3 may take over a question, over a few megabytes, and over a whole object. */
export const PATIENCE = { brief: 15_000, transfer: 120_000, object: 600_000 }

export function patienceFor(body: Buffer): number {
  return body.length < 2 ** 16 ? PATIENCE.brief : PATIENCE.transfer
}

/** A client for one bucket, whose failures are 503s with their cause. */
export class Bucket {
  readonly name: string
  readonly client: S3
  readonly #underWay = new Set<AbortController>()
  #isClosed = false

  constructor({ bucket, endpoint: written, region, credentials }: S3Server) {
    const { S3 } = loadClient<typeof import('@aws-sdk/client-s3')>('@aws-sdk/client-s3', S3_PACKAGES)
    const { env } = process
    const endpoint = written ?? (env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined)
    this.name = bucket
    this.client = new S3({
      // Left to itself, the client would ask a cloud's metadata address for these three.
      credentials: credentials ?? this.#credentialsFromEnvironment(),
      region: region || env.AWS_REGION || env.AWS_DEFAULT_REGION || 'us-east-1',
      defaultsMode: 'legacy',
      endpoint,
      forcePathStyle: endpoint !== undefined,
      maxAttempts: 2,
      requestHandler: { httpAgent: { maxSockets: Infinity }, httpsAgent: { maxSockets: Infinity } },
      // Many servers that speak S3 do not know the newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    })
  }

  /** Throws MissingFile where S3 has no such key or multipart upload. */
  async ask<Answer>(
    request: (client: S3, options: { abortSignal: AbortSignal }) => Promise<Answer>,
    patience = PATIENCE.brief,
  ): Promise<Answer> {
    if (this.#isClosed) throw this.failure(SHUTTING_DOWN)
    const late = new AbortController()
    this.#underWay.add(late)
    const timer = setTimeout(() => late.abort(), patience)
    try {
      return await request(this.client, { abortSignal: late.signal })
    } catch (error) {
      if (late.signal.aborted)
        throw this.failure(this.#isClosed ? SHUTTING_DOWN : `no answer in ${patience / 1000} seconds`)
      const { name = 'Error', $metadata } = error as { name?: string; $metadata?: { httpStatusCode?: number } }
      if (['NoSuchKey', 'NotFound', 'NoSuchUpload'].includes(name)) throw new MissingFile()
      const status = $metadata?.httpStatusCode
      throw this.failure(status && !codeOf(error) ? `it answered ${status} ${name}: ${messageOf(error)}` : error)
    } finally {
      clearTimeout(timer)
      this.#underWay.delete(late)
    }
  }

  close(): void {
    this.#isClosed = true
    for (const request of this.#underWay) request.abort()
    this.client.destroy()
  }

  failure(cause: unknown): Error {
    return unavailable(`the S3 bucket ${this.name}`, cause)
  }

  #credentialsFromEnvironment(): { accessKeyId: string; secretAccessKey: string; sessionToken?: string } {
    const {
      AWS_ACCESS_KEY_ID: accessKeyId,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
      AWS_SESSION_TOKEN: token,
    } = process.env
    if (!accessKeyId || !secretAccessKey) throw this.failure('set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY')
    return { accessKeyId, secretAccessKey, sessionToken: token || undefined }
  }
}
