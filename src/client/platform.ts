import { printable } from '../value/printable.js'

export interface Outgoing {
  method: string
  headers: Record<string, string>
  body: string | Uint8Array<ArrayBuffer> | undefined
  signal: AbortSignal | undefined
}

export interface Incoming {
  status: number
  header(name: string): string | undefined
  chunks: AsyncIterable<Uint8Array>
}

/** What the client needs of the place where it runs: Node, or anywhere with `fetch`. */
export interface Platform {
  send(url: URL, request: Outgoing): Promise<Incoming>
  warn(message: string): void
  files(): Promise<{
    readSaved(file: string): Promise<string>
    writeSaved(file: string, text: string): Promise<void>
  }>
  close?(): void
}

/** A test may make the same slip in every call. */
export function onceEach(warn: Platform['warn']): Platform['warn'] {
  const given = new Set<string>()
  return (message) => {
    if (!given.has(message)) warn(printable(message))
    given.add(message)
  }
}

export const withFetch: Platform = {
  async send(url, request) {
    const response = await fetch(url, request)
    const { status, headers } = response
    async function* chunks(): AsyncGenerator<Uint8Array> {
      // Chromium lists a request as failed if its body is read as a stream.
      if (!/event-stream|ndjson/.test(headers.get('content-type') ?? ''))
        return yield new Uint8Array(await response.arrayBuffer())
      // Safari cannot iterate over a stream.
      const reader = response.body?.getReader()
      try {
        for (let next = await reader?.read(); next?.value; next = await reader?.read()) yield next.value
      } finally {
        reader?.cancel().catch(() => {})
      }
    }
    return { status, header: (name) => headers.get(name) ?? undefined, chunks: chunks() }
  },
  warn: onceEach((message) => console.warn(`mockctl: ${message}`)),
  files: () => Promise.reject(new Error('"mockctl/client" cannot use files; in Node, import connect from "mockctl"')),
}
