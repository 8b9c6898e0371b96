import { fixedReply } from '../../../engine/respond/fixed-reply.js'
import type { Reply } from '../../../engine/respond/responder.js'
import { bodyChunks } from '../../../storage/body-chunks.js'
import { HttpError } from '../../../system/errors.js'
import { labelled } from '../labelled.js'
import type { Mount } from '../mount.js'
import { InvalidDigest, textParameter, WrongDigest } from '../read-request.js'
import type { FormFile, UploadForm } from '../upload-form.js'
import { MultipartUpload } from './multipart-upload.js'
import { checkPolicy, KEY_PREFIX } from './policy.js'
import { putObject, type SentObject } from './put-object.js'
import { S3Error } from './s3-error.js'
import { successReply } from './success-reply.js'

export function isPresigned({ fields }: UploadForm): boolean {
  return fields.has('x-amz-signature') || (fields.has('key') && fields.has('policy'))
}

export async function directPost(
  { fields }: UploadForm,
  { filename, content }: FormFile,
  mount: Mount,
): Promise<Reply> {
  const stated = (name: string): string | undefined => fields.get(name)
  const signed = { policy: stated('policy'), signature: stated('x-amz-signature') }
  const policy = await checkPolicy(
    signed,
    { ...Object.fromEntries(fields), method: 'post', type: stated('content-type') },
    mount,
  )
  const etag = await cacheObject({ content, policy, stated }, filename, mount)
  return successReply(mount, fields, { key: policy.key, etag })
}

/** A whole file, or a part of a multipart upload. */
export async function directPut(id: string, mount: Mount): Promise<Reply> {
  const { exchange } = mount
  const { headers, query } = exchange.context.request
  const stated = (name: string): string | undefined => headers[name]
  const [given, signature, uploadId, partNumber] = ['policy', 'X-Amz-Signature', 'uploadId', 'partNumber'].map((name) =>
    textParameter(query, name),
  )
  const key = KEY_PREFIX + id
  const sent = { key, type: stated('content-type'), checksum: stated('content-md5'), uploadId, partNumber }
  const policy = await checkPolicy({ policy: given, signature }, { method: 'put', ...sent }, mount)
  if (policy.uploadId === undefined) {
    const etag = await cacheObject({ content: bodyChunks(exchange), policy, stated }, null, mount)
    return fixedReply({ status: 200, headers: { ETag: etag, Location: `${mount.url}/${key}` } })
  }
  const upload = await MultipartUpload.find(mount, policy.uploadId, key)
  const { ETag } = await upload.addPart(Number(partNumber), (file, stop) =>
    putObject(file, { content: bodyChunks(exchange, stop), policy, stated }, mount),
  )
  return fixedReply({ status: 200, headers: { ETag } })
}

/** Words a refusal as S3 would. */
export function asS3Error(error: unknown): unknown {
  if (error instanceof InvalidDigest) return new S3Error('InvalidDigest', error.message)
  if (error instanceof WrongDigest) return new S3Error('BadDigest', error.message)
  const isMalformed = error instanceof HttpError && !(error instanceof S3Error) && error.status === 400
  return isMalformed ? new S3Error('MalformedPOSTRequest', error.message) : error
}

/** Gives the ETag. */
async function cacheObject(sent: SentObject, sentName: string | null, mount: Mount): Promise<string> {
  const { exchange, uploadStore } = mount
  const address = { storage: 'cache', id: sent.policy.key.slice(KEY_PREFIX.length) } as const
  const filename = sent.policy.filename ?? sentName
  const { etag } = await putObject(labelled(uploadStore.fileOf(address), { filename }), sent, mount)
  exchange.note({ upload: await uploadStore.describe(address, filename) })
  return etag
}
