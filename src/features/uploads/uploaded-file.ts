import { extname } from 'node:path'
import { newId } from '../../storage/new-id.js'
import type { ValueMap } from '../../value/value.js'

export type StorageName = 'cache' | 'store'

export type Metadata = ValueMap & {
  filename: string | null
  size: number
  mime_type: string
  width: number | null
  height: number | null
}

/** Shrine's JSON for a file. It is also the content of the file's `.info`, which is a released format. */
export type UploadedFile = {
  id: string
  storage: StorageName
  metadata: Metadata
  derivatives?: Record<string, UploadedFile>
}

export type Address = Pick<UploadedFile, 'storage' | 'id'>

export function isStorageName(name: unknown): name is StorageName {
  return name === 'cache' || name === 'store'
}

export function isFileId(id: string): boolean {
  return /^[0-9a-f]{32}(\.[a-z0-9]{1,10})?$/.test(id)
}

/** Of a file's name, only a plain extension becomes part of its id. */
export function newFileId(filename: string | null): string {
  const stem = newId()
  const id = stem + extname(filename ?? '').toLowerCase()
  return isFileId(id) ? id : stem
}
