export interface Outgoing {
  method: string
  headers: Record<string, string>
  body: string | Uint8Array<ArrayBuffer> | undefined
  signal: AbortSignal | undefined
}

export interface Incoming {
  status: number
  type: string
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

export const withFetch: Platform = {
  async send(url, request) {
    const { status, headers, body } = await fetch(url, request)
    // Safari cannot iterate over a stream.
    async function* chunks(reader = body?.getReader()): AsyncGenerator<Uint8Array> {
      try {
        for (let next = await reader?.read(); next?.value; next = await reader?.read()) yield next.value
      } finally {
        reader?.cancel().catch(() => {})
      }
    }
    return { status, type: headers.get('content-type') ?? '', chunks: chunks() }
  },
  warn: (message) => console.warn(`mockctl: ${message}`),
  files: () => Promise.reject(new Error('"mockctl/client" cannot use files; in Node, import connect from "mockctl"')),
}
