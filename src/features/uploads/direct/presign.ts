import { MD5_IN_BASE64 } from '../../../storage/checksum.js'
import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import type { ValueMap } from '../../../value/value.js'
import type { Mount } from '../mount.js'
import { textParameter } from '../read-request.js'
import { newFileId } from '../uploaded-file.js'
import { KEY_PREFIX, presignedPutUrl, signPolicy } from './policy.js'
import { isWebUrl } from './success-reply.js'

/** What a client needs to POST or PUT a file straight into the cache, in the manner of S3. */
export async function presign(mount: Mount): Promise<ValueMap> {
  const parameter = (name: string): string | undefined => textParameter(mount.exchange.context.request.query, name)
  const [filename, type, checksum, size, status, redirect] = [
    'filename',
    'type',
    'checksum',
    'size',
    'success_action_status',
    'success_action_redirect',
  ].map(parameter)
  const method = parameter('method')?.toLowerCase() ?? 'post'
  if (method !== 'post' && method !== 'put')
    throw new HttpError(400, `"method" should be post or put, not ${quoted(method)}`)
  if (type && /[^\x20-\x7e]/.test(type)) throw new HttpError(400, `"type" should be a media type, not ${quoted(type)}`)
  if (size && !/^\d{1,15}$/.test(size))
    throw new HttpError(400, `"size" should be a number of bytes, not ${quoted(size)}`)
  if (checksum && (method !== 'put' || !MD5_IN_BASE64.test(checksum)))
    throw new HttpError(400, '"checksum" should be an MD5 digest in base64, and needs method=put')
  if (status && (method !== 'post' || !/^20[014]$/.test(status)))
    throw new HttpError(400, '"success_action_status" should be 200, 201 or 204, and needs method=post')
  if (redirect && (method !== 'post' || !isWebUrl(redirect)))
    throw new HttpError(400, '"success_action_redirect" should be an http or https URL, and needs method=post')

  const key = KEY_PREFIX + newFileId(filename ?? null)
  const allowed = { key, filename, type, checksum, size: size ? Number(size) : undefined }
  const stated = { ...(type && { 'Content-Type': type }), ...(checksum && { 'Content-MD5': checksum }) }
  if (method === 'put') return { method, url: await presignedPutUrl(allowed, mount), fields: {}, headers: stated }
  const onSuccess = {
    ...(status && { success_action_status: status }),
    ...(redirect && { success_action_redirect: redirect }),
  }
  const { policy, signature } = await signPolicy({ method, ...allowed, ...onSuccess }, mount)
  // The mount stands for the bucket: clients find the file at its URL and the key.
  return {
    method,
    url: mount.url,
    fields: { key, ...stated, ...onSuccess, policy, 'x-amz-signature': signature },
    headers: {},
  }
}
