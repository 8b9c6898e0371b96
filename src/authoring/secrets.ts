import { isMap, isNumeric, mapValues, type Value } from '../data/value.js'
import type { MockRequest } from '../request/mock-request.js'
import { isSecretName, isSecretParameter } from './sensitive-names.js'

const MASK = 'REDACTED'
const SHORTEST_TRACED = 8

/** Keeps one exchange's credentials out of the files, and remembers which it has met. */
export class Secrets {
  /** For the log. */
  readonly names = new Set<string>()
  /** An API may echo a credential anywhere, so those of the request are also looked for by value. */
  readonly #values = new Set<string>()

  constructor(
    request: MockRequest,
    private readonly keep: boolean,
  ) {
    for (const [name, value] of Object.entries(request.headers)) {
      if (this.isSecret(name, value)) this.#trace(value.replace(/^(Bearer|Basic|Token)\s+/i, ''))
    }
    for (const [name, value] of Object.entries(request.cookies)) this.isSecret(name, value)
  }

  /** Whether a field holds a credential. A map or a list does not, though its members may. */
  isSecret(name: string, value: Value, isParameter = false): boolean {
    const isText = typeof value === 'string' && value !== ''
    if (this.keep || !(isText || isNumeric(value)) || !(isParameter ? isSecretParameter : isSecretName)(name))
      return false
    this.names.add(name)
    this.#trace(String(value))
    return true
  }

  maskValue(value: Value, name = ''): Value {
    if (Array.isArray(value)) return value.map((item) => this.maskValue(item, name))
    if (isMap(value)) return mapValues(value, (item, key) => this.maskValue(item, key))
    if (this.isSecret(name, value)) return isNumeric(value) ? 0 : MASK
    return typeof value === 'string' ? this.maskText(value) : value
  }

  /** Masks known values, and what a secret name is set to in a URL, a form, a cookie or an XML element. */
  maskText(text: string): string {
    if (this.keep) return text
    const mask = (whole: string, start: string, name: string, value: string): string =>
      this.isSecret(name, value) ? start + MASK : whole
    let masked = text
      .replace(/(?<=^|[?&#])(([\w.-]{1,60})=)([^&;#\s"'<]+)/g, mask)
      .replace(/(<(?:\w+:)?([\w-]{1,60})(?: [^<>]{0,400})?>)([^<\s][^<]*)(?=<\/)/g, mask)
    for (const value of this.#values) masked = masked.replaceAll(value, MASK)
    return masked
  }

  maskHeader(name: string, value: string): string {
    return name.toLowerCase() !== 'set-cookie' && this.isSecret(name, value) ? MASK : this.maskText(value)
  }

  #trace(value: string): void {
    if (value.length >= SHORTEST_TRACED) this.#values.add(value)
  }
}
