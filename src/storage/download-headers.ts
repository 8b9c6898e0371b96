import contentDisposition from 'content-disposition'
import { BYTES_TYPE } from '../engine/respond/fixed-reply.js'
import type { Label } from './storage.js'

export interface Offer {
  /** Both come from the uploader, and may be anything. */
  type: unknown
  filename: unknown
  disposition: 'inline' | 'attachment'
  /** Gives `filename*` for an ASCII name too, as the Ruby servers do. */
  alwaysEncoded?: boolean
}

type DownloadHeaders = Record<string, string> & { 'Content-Type': string; 'Content-Disposition': string }

export const YEAR_IN_SECONDS = 365 * 24 * 60 * 60

const PLAIN_TYPE = /^[\w.+-]{1,127}\/[\w.+-]{1,127}(; ?charset=[\w-]{1,40})?(?=;|$)/i
const LONGEST_FILENAME = 255

export function downloadHeaders(offer: Offer): DownloadHeaders {
  const type = (typeof offer.type === 'string' && PLAIN_TYPE.exec(offer.type)?.[0]) || BYTES_TYPE
  return {
    'Content-Type': type,
    'Content-Disposition': dispositionOf(offer),
    'X-Content-Type-Options': 'nosniff',
    // An uploaded page runs no script, and has an origin of its own. Browsers' PDF viewers refuse to work that way.
    ...(type !== 'application/pdf' && { 'Content-Security-Policy': 'sandbox' }),
  }
}

export function labelOf(offer: Offer): Label {
  const { 'Content-Type': type, 'Content-Disposition': disposition } = downloadHeaders(offer)
  return { type, disposition }
}

function dispositionOf({ filename, disposition, alwaysEncoded }: Offer): string {
  const name = typeof filename === 'string' ? headerSafe(filename) : ''
  if (!name) return disposition
  // With an ASCII fallback, other names travel percent-encoded, which every client reads the same way.
  const fallback = name.replace(/[^\x20-\x7e]/g, '_')
  const header = contentDisposition(name, { type: disposition, fallback })
  if (!alwaysEncoded || /; filename\*=[^"]*$/.test(header)) return header
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`,
  )
  return `${header}; filename*=UTF-8''${encoded}`
}

function headerSafe(filename: string): string {
  const base = filename.split(/[/\\]/).at(-1) ?? ''
  return base.slice(-LONGEST_FILENAME).replace(/[\p{Cc}\p{Cs}]/gu, '_')
}
