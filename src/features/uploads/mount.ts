import type { Exchange, Reply } from '../../engine/respond/responder.js'
import { pathSegments } from '../../request/url-text.js'
import { placesOf } from '../../storage/places.js'
import { publicPrefix } from '../../storage/public-prefix.js'
import type { StoredPath } from '../../storage/stored-path.js'
import { UploadStore } from './upload-store.js'
import type { Address } from './uploaded-file.js'
import type { UploadsSettings } from './uploads-settings.js'

/** An `uploads` mount as one request sees it. */
export interface Mount {
  exchange: Exchange
  settings: UploadsSettings
  uploadStore: UploadStore
  /** Has the files of all sandboxes. */
  root: StoredPath
  /** Tells it from the other mounts. */
  identity: string[]
  url: string
}

/** What one path below a mount does, by method. */
export type Handlers = Partial<Record<string, () => Promise<Reply>>>

/** `path` is the mount's own, as a URL has it. */
export async function openMount(exchange: Exchange, settings: UploadsSettings, path: string): Promise<Mount> {
  const places = placesOf(exchange.services)
  const identity = ['uploads', ...pathSegments(path).slice(0, settings.segments.length)]
  const { root, folder } = await places.placeOf(exchange, settings.home, identity)
  const url = exchange.origin + publicPrefix(exchange.context.request) + path
  return { exchange, settings, uploadStore: new UploadStore(folder, places.locks), root, identity, url }
}

export function fileUrl({ url }: Mount, { storage, id }: Address): string {
  return `${url}/${storage}/${id}`
}
