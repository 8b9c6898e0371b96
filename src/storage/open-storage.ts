import { GridFsStorage } from './gridfs/gridfs-storage.js'
import { S3Storage } from './s3/s3-storage.js'
import type { Storage } from './storage.js'
import type { StorageAddress } from './storage-address.js'

/** Loads the storage's client. It connects at first use. */
export function openStorage(server: StorageAddress['server']): Storage {
  return server.kind === 's3' ? new S3Storage(server) : new GridFsStorage(server)
}
