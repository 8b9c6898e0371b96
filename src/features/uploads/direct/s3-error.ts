import { fixedReply } from '../../../engine/respond/fixed-reply.js'
import type { Head, Reply } from '../../../engine/respond/responder.js'
import { HttpError } from '../../../system/errors.js'
import { escapeXml } from '../../../value/escape-xml.js'

const STATUSES = {
  AccessDenied: 403,
  SignatureDoesNotMatch: 403,
  BadDigest: 400,
  InvalidDigest: 400,
  EntityTooLarge: 400,
  EntityTooSmall: 400,
  MalformedPOSTRequest: 400,
  NoSuchUpload: 404,
}

/** A direct upload is refused as S3 would, since its client was written for S3. */
export class S3Error extends HttpError {
  constructor(
    readonly code: keyof typeof STATUSES,
    message: string,
  ) {
    super(STATUSES[code], message)
  }

  get reply(): Reply {
    return xmlReply({ status: this.status, headers: {} }, 'Error', { Code: this.code, Message: this.message })
  }
}

export function xmlReply({ status, headers }: Head, root: string, fields: Record<string, string>): Reply {
  // S3 leaves quotes as they are, and clients that read its XML with a regex count on that.
  const content = Object.entries(fields).map(([name, text]) => `<${name}>${escapeXml(text, /[&<>]/g)}</${name}>`)
  const head = { status, headers: { ...headers, 'Content-Type': 'application/xml' } }
  return fixedReply(head, `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>${content.join('')}</${root}>\n`)
}
