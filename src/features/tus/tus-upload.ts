import { isId } from '../../storage/new-id.js'
import type { FileStats } from '../../storage/storage.js'
import type { StoredPath } from '../../storage/stored-path.js'

/** The content of an upload's `.info` file. This is a released format; see docs/reference/storages.md. */
export interface TusInfo {
  /** Absent while the length is deferred. */
  size?: number
  metadata: Record<string, string | null>
  /** The creation request's headers, which HEAD must give back as they came. */
  upload_metadata?: string
  upload_concat?: string
  expires_after_ms: number
  /** How far the sandbox's clock was from the real one at the last write. Absent if they agreed. */
  clock_offset_ms?: number
  interrupted?: boolean
}

export interface TusUpload {
  id: string
  file: StoredPath
  stats: FileStats
  info: TusInfo
  offset: number
  isFinished: boolean
  isPartial: boolean
  /** Undefined for an upload that is kept. */
  expiresAt: number | undefined
}

/** Undefined for anything that is not an id too, so that no other text becomes part of a path. */
export async function readUpload(folder: StoredPath, id: string): Promise<TusUpload | undefined> {
  const file = folder.below(id)
  const info = isId(id) ? await file.readInfo<TusInfo>() : undefined
  return info && uploadOf(file, info)
}

export async function uploadOf(file: StoredPath, info: TusInfo): Promise<TusUpload | undefined> {
  const stats = await file.stat()
  if (!stats) return undefined
  const isFinished = stats.size === info.size
  const isPartial = info.upload_concat === 'partial'
  const expiresAt = isFinished && !isPartial ? undefined : stats.mtime.getTime() + info.expires_after_ms
  return { id: file.name, file, stats, info, offset: stats.size, isFinished, isPartial, expiresAt }
}

/** An upload expires by the real clock, or sooner if a test has moved its sandbox's clock on to `sandboxTime`. */
export function hasExpired({ expiresAt, info }: TusUpload, sandboxTime = Number.NEGATIVE_INFINITY): boolean {
  return expiresAt !== undefined && expiresAt < Math.max(Date.now(), sandboxTime - (info.clock_offset_ms ?? 0))
}

/** Clients differ in what they call these. */
export function nameAndType({ metadata }: TusInfo): { filename: string | null; type: string | null } {
  return {
    filename: metadata.filename || metadata.name || null,
    type: metadata.filetype || metadata.type || metadata.content_type || null,
  }
}

/** The path of an absolute or a relative URL. */
export function pathOfUrl(url: string): string | undefined {
  return URL.canParse(url, 'http://host') ? new URL(url, 'http://host').pathname : undefined
}
