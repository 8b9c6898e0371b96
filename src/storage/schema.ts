import { z } from 'zod'
import { duration, size } from '../value/schema.js'
import { parseDuration, parseSize } from '../value/units.js'

export const directory = z
  .string()
  .min(1)
  .describe('Where uploads are kept, relative to the project. Without it, a temporary folder that is removed at exit.')
export const storage = z
  .string()
  .min(1)
  .describe('Keeps uploads in S3 or GridFS: s3://bucket/prefix, or mongodb://host/database.')
export const storages = z.array(storage).describe('Storages that runtime pairs may name, besides those in the files.')
export const redirectDownload = z.boolean().describe('Answers a download with a 302 to a presigned URL.')
export const largest = size.refine((value) => parseSize(value) !== 0, 'should be at least one byte')
export const lifetime = duration.refine((value) => parseDuration(value) !== 0, 'should be longer than zero')
