/** The type alone, in lower case. Holoserve's uploader puts a comma before the parameters. */
export function mediaTypeOf(contentType: string | undefined): string {
  if (contentType === undefined) return ''
  if (contentType === 'application/json') return contentType
  return (contentType.split(/[;,]/, 1)[0] ?? '').trim().toLowerCase()
}

export function isJsonType(mediaType: string): boolean {
  return mediaType === 'application/json' || mediaType.endsWith('+json')
}

/** Also the likes of application/x-amz-json-1.1 and text/json, but no sequence of documents. */
export function isReadAsJson(mediaType: string): boolean {
  return isJsonType(mediaType) || /[/.-]json(-(?!seq|lines|stream)[\w.-]+)?$/.test(mediaType)
}

export function isMarkupType(mediaType: string): boolean {
  return mediaType === 'text/html' || mediaType.endsWith('/xml') || mediaType.endsWith('+xml')
}

/** Whether a body may change in length without harm. gRPC and Connect put a length before each message. */
export function mayBeText(contentType: string | undefined): boolean {
  const type = mediaTypeOf(contentType)
  if (/^application\/(grpc|connect)/.test(type)) return false
  return /^$|^text\/|json|[/+.-](xml|yaml|javascript|mpegurl|urlencoded|graphql)$/.test(type)
}
