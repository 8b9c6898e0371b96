import type { Exchange } from '../responder.js'
import type { Shelf } from './shelf.js'
import type { UploadsSettings } from './uploads-settings.js'

/** One request to an `uploads` mount. */
export interface UploadsCall {
  exchange: Exchange
  settings: UploadsSettings
  shelf: Shelf
  sign(policy: string): string
  /** The mount's URL. It names the sandbox, since whoever is handed a URL may not send the sandbox's header. */
  url: string
}
