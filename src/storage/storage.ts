import { HttpError } from '../system/errors.js'

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>

export interface FileStats {
  size: number
  mtime: Date
}

/** Both ends are included. */
export interface ByteRange {
  start: number
  end: number
}

/** The Content-Type and Content-Disposition for a storage that serves files itself. */
export interface Label {
  type: string
  disposition: string
}

/** Keeps bytes by key. A key is a path with slashes, and folders need not be made. */
export interface Storage {
  /** Undefined if there is no such file. */
  stat(key: string): Promise<FileStats | undefined>
  /** Throws MissingFile. A file that is made by `append` can be read once it is complete. */
  read(key: string, range?: ByteRange): AsyncIterable<Buffer>
  /** Makes or replaces a file. If the chunks throw, nothing changes. */
  put(key: string, chunks: Chunks, label?: Label): Promise<void>
  /** Makes or extends a file, which is complete when it has `total` bytes. If the chunks throw, nothing changes. */
  append(key: string, chunks: Chunks, total: number | undefined, label?: Label): Promise<void>
  /** A file that is not there is no error. */
  remove(key: string): Promise<void>
  /** The names of the files and folders directly in a folder. */
  list(folder: string): Promise<string[]>
  /** For a storage that can copy without the bytes passing through this process. */
  copy?(from: string, to: string, label?: Label): Promise<void>
  /** For a storage that serves files itself: a URL whose answer has this label. */
  presign?(key: string, label: Label, seconds: number): Promise<string>
  /** For a storage on this machine. */
  pathOf?(key: string): string
  close?(): Promise<void>
}

export class MissingFile extends HttpError {
  constructor() {
    super(404, 'the file is gone from its storage')
  }
}

/** For a writer whose lock has passed to another replica. */
export class ChangedMeanwhile extends HttpError {
  constructor() {
    super(409, 'another request has changed this upload meanwhile')
  }
}

/** For `catch`. */
export function ignoreMissing(error: unknown): undefined {
  if (!(error instanceof MissingFile)) throw error
  return undefined
}
