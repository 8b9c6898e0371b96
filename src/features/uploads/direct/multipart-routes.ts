import { jsonReply } from '../../../engine/respond/fixed-reply.js'
import type { Reply } from '../../../engine/respond/responder.js'
import { keepSweeping } from '../../../storage/sweeper.js'
import { HttpError } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import { child, type Value, type ValueMap } from '../../../value/value.js'
import { fileUrl, type Handlers, type Mount } from '../mount.js'
import { readParameters, textParameter } from '../read-request.js'
import { MULTIPART_SWEEP } from './multipart-expiry.js'
import { type ChosenPart, MultipartUpload } from './multipart-upload.js'
import { presignedPutUrl } from './policy.js'

const MOST_PARTS = 10_000

/** The routes below /s3/multipart, as Uppy's Companion and the gem uppy-s3_multipart have them. */
export function multipartHandlers([id, step, beyond]: string[], mount: Mount): Handlers | undefined {
  keepSweeping(MULTIPART_SWEEP, mount.root, mount.settings.multipartExpires, mount.exchange.services)
  const route = (answer: (parameters: ValueMap) => Promise<Value>) => async (): Promise<Reply> => {
    try {
      return jsonReply(200, await answer(await readParameters(mount.exchange)), { 'Cache-Control': 'no-store' })
    } catch (error) {
      if (!(error instanceof HttpError) || mount.exchange.signal.aborted) throw error
      return jsonReply(error.status, { error: error.message })
    }
  }
  if (id === undefined) return { POST: route((parameters) => create(mount, parameters)) }
  const onUpload = (answer: (upload: MultipartUpload, parameters: ValueMap) => Promise<Value>) =>
    route(async (parameters) => answer(await MultipartUpload.find(mount, id, required(parameters, 'key')), parameters))
  const partUrl = ({ id: uploadId, key }: MultipartUpload, number: string): Promise<string> =>
    presignedPutUrl({ key, uploadId, partNumber: String(partNumberOf(number)) }, mount)

  if (beyond !== undefined) return undefined
  if (step === undefined)
    return { GET: onUpload((upload) => upload.parts()), DELETE: onUpload((upload) => upload.abort().then(() => ({}))) }
  if (step === 'complete') return { POST: onUpload((upload, parameters) => complete(mount, upload, parameters)) }
  if (step !== 'batch') return { GET: onUpload(async (upload) => ({ url: await partUrl(upload, step) })) }
  return {
    GET: onUpload(async (upload, parameters) => {
      const presignedUrls: ValueMap = {}
      for (const number of required(parameters, 'partNumbers').split(','))
        presignedUrls[number] = await partUrl(upload, number)
      return { presignedUrls }
    }),
  }
}

async function create(mount: Mount, parameters: ValueMap): Promise<Value> {
  const { id, key } = await MultipartUpload.create(mount, textParameter(parameters, 'filename') ?? null)
  return { uploadId: id, key }
}

async function complete(mount: Mount, multipart: MultipartUpload, { parts }: ValueMap): Promise<Value> {
  if (!Array.isArray(parts) || parts.length === 0) throw new HttpError(400, 'Missing "parts" parameter')
  const upload = await multipart.complete(parts.map(chosenPart))
  mount.exchange.note({ upload })
  return { location: fileUrl(mount, upload) }
}

function chosenPart(part: Value): ChosenPart {
  const [number, ETag] = [child(part, 'PartNumber'), child(part, 'ETag')]
  if (number === undefined || typeof ETag !== 'string')
    throw new HttpError(400, 'At least one part is missing "PartNumber" or "ETag" field')
  return { PartNumber: partNumberOf(toText(number)), ETag }
}

function partNumberOf(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MOST_PARTS) return Number(text)
  throw new HttpError(400, `a part number is 1 to ${MOST_PARTS}, not ${quoted(text)}`)
}

function required(parameters: ValueMap, name: string): string {
  const text = textParameter(parameters, name)
  if (text === undefined) throw new HttpError(400, `Missing "${name}" parameter`)
  return text
}
