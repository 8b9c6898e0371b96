import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import type { HeadObjectOutput } from '@aws-sdk/client-s3'
import { loadClient } from '../remote.js'
import {
  type ByteRange,
  ChangedMeanwhile,
  type Chunks,
  type FileStats,
  ignoreMissing,
  type Label,
  type Storage,
} from '../storage.js'
import type { S3Server } from '../storage-address.js'
import { INFO } from '../stored-path.js'
import { Bucket, PATIENCE, patienceFor, S3_PACKAGES } from './bucket.js'
import { labelFields, ObjectWriter, type Progress } from './object-writer.js'

/**
 * S3 cannot append, and takes no part below 5 MiB. So an incomplete file is a multipart upload and an object with this
 * ending: its Progress as a line of JSON, and then the bytes that are too few for a part. One PUT commits both.
 */
const GROWING = '.growing'
const LARGEST_COPY = 5 * 2 ** 30

export class S3Storage implements Storage {
  readonly #bucket: Bucket

  constructor(server: S3Server) {
    this.#bucket = new Bucket(server)
  }

  async stat(key: string): Promise<FileStats | undefined> {
    const whole = await this.#head(key)
    if (whole) return { size: Number(whole.ContentLength), mtime: whole.LastModified ?? new Date() }
    const growing = (await this.#head(key + GROWING))?.Metadata
    return growing && { size: Number(growing.size), mtime: new Date(Number(growing.written)) }
  }

  async *read(key: string, range?: ByteRange): AsyncGenerator<Buffer> {
    const wanted = { ...this.#at(key), Range: range && `bytes=${range.start}-${range.end}` }
    const patience = key.endsWith(INFO) ? PATIENCE.brief : PATIENCE.transfer
    const body = (await this.#bucket.ask((s3, options) => s3.getObject(wanted, options), patience)).Body as Readable
    // The clock runs only while S3 is awaited, and not while a slow client is.
    const watch = (): NodeJS.Timeout => setTimeout(() => body.destroy(new Error('it stopped sending')), patience)
    let timer = watch()
    try {
      for await (const chunk of body) {
        clearTimeout(timer)
        yield chunk
        timer = watch()
      }
    } catch (error) {
      throw this.#bucket.failure(error)
    } finally {
      clearTimeout(timer)
    }
  }

  async put(key: string, chunks: Chunks, label?: Label): Promise<void> {
    const writer = new ObjectWriter(this.#bucket, { key, label })
    try {
      await writer.write(chunks)
      await writer.finish()
    } catch (error) {
      await writer.abandon()
      throw error
    }
  }

  async append(key: string, chunks: Chunks, total: number | undefined, label?: Label): Promise<void> {
    if (await this.#head(key)) {
      for await (const chunk of chunks) if (chunk.length > 0) throw new ChangedMeanwhile()
      return
    }
    const { progress, tail } = await this.#readGrowing(key)
    const writer = new ObjectWriter(this.#bucket, { key, label }, progress, tail)
    try {
      await writer.write(chunks)
      if (progress && (await this.#head(key + GROWING))?.Metadata?.size !== String(progress.size))
        throw new ChangedMeanwhile()
    } catch (error) {
      await writer.abandon()
      throw error
    }
    // From here on a failed request may have taken effect, so the parts must stay.
    if (writer.progress.size !== total) return this.#writeGrowing(key, writer)
    await writer.finish()
    // The object counts from now on, and a leftover goes when it does.
    await this.#delete(key + GROWING).catch(() => {})
  }

  async remove(key: string): Promise<void> {
    const growing = await this.#head(key + GROWING)
    const UploadId = growing?.Metadata?.upload
    if (UploadId)
      await this.#bucket
        .ask((s3, options) => s3.abortMultipartUpload({ ...this.#at(key), UploadId }, options))
        .catch(ignoreMissing)
    if (growing) await this.#delete(key + GROWING)
    await this.#delete(key)
  }

  async list(folder: string): Promise<string[]> {
    const Prefix = folder && `${folder}/`
    const names = new Set<string>()
    let ContinuationToken: string | undefined
    do {
      const query = { Bucket: this.#bucket.name, Prefix, Delimiter: '/', ContinuationToken }
      const page = await this.#bucket.ask((s3, options) => s3.listObjectsV2(query, options))
      for (const { Key = '' } of page.Contents ?? [])
        names.add(Key.slice(Prefix.length, Key.endsWith(GROWING) ? -GROWING.length : undefined))
      for (const below of page.CommonPrefixes ?? []) names.add((below.Prefix ?? '').slice(Prefix.length, -1))
      ContinuationToken = page.NextContinuationToken
    } while (ContinuationToken)
    return [...names]
  }

  async copy(from: string, to: string, label?: Label): Promise<void> {
    if (((await this.#head(from))?.ContentLength ?? 0) > LARGEST_COPY) return this.put(to, this.read(from), label)
    const CopySource = [this.#bucket.name, ...from.split('/')].map(encodeURIComponent).join('/')
    const labelled = label && ({ ...labelFields(label), MetadataDirective: 'REPLACE' } as const)
    await this.#bucket.ask(
      (s3, options) => s3.copyObject({ ...this.#at(to), ...labelled, CopySource }, options),
      PATIENCE.object,
    )
  }

  presign(key: string, { type, disposition }: Label, expiresIn: number): Promise<string> {
    const { GetObjectCommand } = loadClient<typeof import('@aws-sdk/client-s3')>('@aws-sdk/client-s3')
    const { getSignedUrl } = loadClient<typeof import('@aws-sdk/s3-request-presigner')>(
      '@aws-sdk/s3-request-presigner',
      S3_PACKAGES,
    )
    const command = new GetObjectCommand({
      ...this.#at(key),
      ResponseContentType: type,
      ResponseContentDisposition: disposition,
    })
    return getSignedUrl(this.#bucket.client, command, { expiresIn })
  }

  async close(): Promise<void> {
    this.#bucket.close()
  }

  async #readGrowing(key: string): Promise<{ progress?: Progress; tail?: Buffer }> {
    const bytes = await buffer(this.read(key + GROWING)).catch(ignoreMissing)
    if (!bytes) return {}
    const lineEnd = bytes.indexOf('\n')
    return { progress: JSON.parse(bytes.toString('utf8', 0, lineEnd)), tail: bytes.subarray(lineEnd + 1) }
  }

  async #writeGrowing(key: string, { progress, tail }: ObjectWriter): Promise<void> {
    const Body = Buffer.concat([Buffer.from(`${JSON.stringify(progress)}\n`), tail])
    // S3's own time counts whole seconds, which is too coarse for an expiry.
    const Metadata = {
      size: String(progress.size),
      written: String(Date.now()),
      ...(progress.uploadId && { upload: progress.uploadId }),
    }
    await this.#bucket.ask(
      (s3, options) => s3.putObject({ ...this.#at(key + GROWING), Body, Metadata }, options),
      patienceFor(Body),
    )
  }

  #head(key: string): Promise<HeadObjectOutput | undefined> {
    return this.#bucket.ask((s3, options) => s3.headObject(this.#at(key), options)).catch(ignoreMissing)
  }

  async #delete(key: string): Promise<void> {
    await this.#bucket.ask((s3, options) => s3.deleteObject(this.#at(key), options)).catch(ignoreMissing)
  }

  #at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket.name, Key: key }
  }
}
