import type { Segment } from '../../language/match/path-segments.js'
import type { Home } from '../../storage/compile-home.js'
import { ResponderTag } from '../../storage/responder-tag.js'

export type Dimensions = readonly [width: number, height: number]
export type Resizing = 'fit' | 'crop'

export interface Validation {
  /** Bytes; infinite if there is no limit. */
  maxSize: number
  minSize: number
  /** All four in lower case. */
  mimeTypes: string[] | undefined
  excludedMimeTypes: string[]
  extensions: string[] | undefined
  excludedExtensions: string[]
  maxDimensions: Dimensions | undefined
  minDimensions: Dimensions | undefined
}

export interface Derivations {
  secret: string
  names: ReadonlyMap<string, Resizing>
  maxDimensions: Dimensions
}

/** An `uploads` mount, compiled. */
export interface UploadsSettings {
  /** The mount's path. */
  segments: readonly Segment[]
  home: Home
  redirects: boolean
  validation: Validation
  derivatives: [name: string, limit: Dimensions][]
  derivations: Derivations | undefined
  /** Milliseconds. */
  presignExpires: number
  multipartExpires: number
  answersWithUrl: boolean
  errors: 'json' | 'text'
}

/** Lets attachments and `derivationUrl` find a mount. */
export const UPLOADS_MOUNTS = new ResponderTag<UploadsSettings>()
