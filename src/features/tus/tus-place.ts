import type { Exchange } from '../../engine/respond/responder.js'
import type { StoragePlace } from '../../storage/places.js'
import { placesOf } from '../../storage/places.js'
import type { TusSettings } from './tus-settings.js'

/** `segments` is any path at or below the mount. */
export function tusPlace(exchange: Exchange, settings: TusSettings, segments: string[]): Promise<StoragePlace> {
  const mount = ['tus', ...segments.slice(0, settings.mountDepth)]
  return placesOf(exchange.services).placeOf(exchange, settings.home, mount)
}
