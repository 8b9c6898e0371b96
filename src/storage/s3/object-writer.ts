import { Blocks } from '../remote.js'
import type { Chunks, Label } from '../storage.js'
import { type Bucket, PATIENCE, patienceFor } from './bucket.js'

/** How far an object has come. */
export interface Progress {
  size: number
  /** Of the multipart upload, which begins with the first full part. */
  uploadId?: string
  etags: string[]
}

const SMALLEST_PART = 5 * 2 ** 20
/** Parts grow, so that S3's 10,000 of them reach its largest object. */
const PARTS_OF_ONE_SIZE = 1000

export function labelFields(label: Label | undefined): { ContentType?: string; ContentDisposition?: string } {
  return { ContentType: label?.type, ContentDisposition: label?.disposition }
}

/** Writes one object in parts, and holds no more than one of them in memory. */
export class ObjectWriter {
  readonly progress: Progress
  readonly #blocks: Blocks
  readonly #target: { Bucket: string; Key: string }
  readonly #label: Label | undefined
  readonly #isResumed: boolean

  constructor(
    private readonly bucket: Bucket,
    { key, label }: { key: string; label?: Label },
    before: Progress = { size: 0, etags: [] },
    tail?: Buffer,
  ) {
    this.progress = structuredClone(before)
    this.#blocks = new Blocks(tail)
    this.#target = { Bucket: bucket.name, Key: key }
    this.#label = label
    this.#isResumed = before.uploadId !== undefined
  }

  /** The bytes that are too few for a part. */
  get tail(): Buffer {
    return this.#blocks.rest()
  }

  async write(chunks: Chunks): Promise<void> {
    const { progress } = this
    const partSize = (): number => SMALLEST_PART * 2 ** Math.floor(progress.etags.length / PARTS_OF_ONE_SIZE)
    progress.size -= this.tail.length
    for await (const part of this.#blocks.full(chunks, partSize)) {
      await this.#sendPart(part)
      progress.size += part.length
    }
    progress.size += this.tail.length
  }

  /** Makes the object appear. */
  async finish(): Promise<void> {
    const { uploadId: UploadId, etags } = this.progress
    const { tail } = this
    if (UploadId === undefined) {
      await this.bucket.ask(
        (s3, options) => s3.putObject({ ...this.#target, ...labelFields(this.#label), Body: tail }, options),
        patienceFor(tail),
      )
      return
    }
    if (tail.length > 0) await this.#sendPart(tail)
    const MultipartUpload = { Parts: etags.map((ETag, index) => ({ ETag, PartNumber: index + 1 })) }
    await this.bucket.ask(
      (s3, options) => s3.completeMultipartUpload({ ...this.#target, UploadId, MultipartUpload }, options),
      PATIENCE.object,
    )
  }

  /** Frees the parts of a multipart upload that this writer began. Those added to an older one get overwritten. */
  async abandon(): Promise<void> {
    const { uploadId: UploadId } = this.progress
    if (UploadId === undefined || this.#isResumed) return
    await this.bucket
      .ask((s3, options) => s3.abortMultipartUpload({ ...this.#target, UploadId }, options))
      .catch(() => {})
  }

  async #sendPart(Body: Buffer): Promise<void> {
    const { bucket, progress } = this
    progress.uploadId ??= (
      await bucket.ask((s3, options) =>
        s3.createMultipartUpload({ ...this.#target, ...labelFields(this.#label) }, options),
      )
    ).UploadId
    const part = { ...this.#target, UploadId: progress.uploadId, PartNumber: progress.etags.length + 1, Body }
    const { ETag = '' } = await bucket.ask((s3, options) => s3.uploadPart(part, options), PATIENCE.transfer)
    progress.etags.push(ETag)
  }
}
