import { escapeRegex } from '../../value/regex.js'

/** What could end a string or an element. The address comes from the request, and goes into any kind of body. */
const UNSAFE = /[^\w.~:/%[\]-]/g

const percentEncoded = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`
/** As PHP writes JSON. */
const withEscapedSlashes = (url: string): string => url.replaceAll('/', '\\/')

/** Puts an address in the place of some origins. Bytes are read as Latin-1, which keeps all others as they are. */
export class OriginMover {
  readonly #spellings: string[]
  readonly #pattern: RegExp

  constructor(origins: string[]) {
    this.#spellings = [...origins, ...origins.map(withEscapedSlashes)]
    this.#pattern = new RegExp(`(?:${this.#spellings.map(escapeRegex).join('|')})(?![\\w.:@-])`, 'g')
  }

  text(text: string, address: string): string {
    const safe = address.replace(UNSAFE, percentEncoded)
    return text.replace(this.#pattern, (found) => (found.includes('\\/') ? withEscapedSlashes(safe) : safe))
  }

  bytes(bytes: Buffer, address: string): Buffer {
    return Buffer.from(this.text(bytes.toString('latin1'), address), 'latin1')
  }

  /** Holds back only an end that may be the start of an origin, so that an event is not kept waiting. */
  async *chunks(chunks: AsyncIterable<string | Buffer>, address: string): AsyncGenerator<Buffer> {
    let held = Buffer.alloc(0)
    for await (const chunk of chunks) {
      const bytes = Buffer.concat([held, Buffer.from(chunk)])
      const end = this.#undecidedFrom(bytes)
      held = bytes.subarray(end)
      if (end > 0) yield this.bytes(bytes.subarray(0, end), address)
    }
    if (held.length > 0) yield this.bytes(held, address)
  }

  #undecidedFrom(bytes: Buffer): number {
    const longest = Math.max(...this.#spellings.map(({ length }) => length))
    for (let at = Math.max(0, bytes.length - longest); at < bytes.length; at++) {
      const end = bytes.toString('latin1', at)
      if (this.#spellings.some((spelling) => spelling.startsWith(end))) return at
    }
    return bytes.length
  }
}
