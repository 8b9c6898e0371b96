import type { Home } from '../../storage/compile-home.js'
import type { Hooks } from './hooks.js'
import type { Admit } from './refusals.js'

/** A `tus` mount, compiled. Sizes are bytes and times are milliseconds. */
export interface TusSettings {
  mountDepth: number
  home: Home
  redirects: boolean
  maxSize: number | undefined
  expires: number
  interruptAfter: number | undefined
  disposition: 'inline' | 'attachment'
  admit: Admit
  hooks: Hooks
}
