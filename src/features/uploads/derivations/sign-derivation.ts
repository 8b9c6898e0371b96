import { nodeCrypto } from '../../../system/node-crypto.js'
import { quoted } from '../../../value/printable.js'
import { ShrineError } from '../shrine-error.js'
import type { Derivations, Dimensions } from '../uploads-settings.js'

/** `path` is `name/args…/file` as the URL has it, and `query` lacks the signature. */
export function signDerivation({ secret }: Derivations, path: string, query: string): string {
  return nodeCrypto().createHmac('sha256', secret).update(`${path}?${query}`).digest('hex')
}

/** The arguments are a width and a height, or one number for both. */
export function dimensionsOf(args: string[], { maxDimensions: most }: Derivations): Dimensions {
  if (args.length === 0 || args.length > 2 || !args.every((arg) => /^[1-9]\d*$/.test(arg)))
    throw new ShrineError(400, `a derivation takes a width and a height in pixels, not ${quoted(args.join('/'))}`)
  const [width, height] = [Number(args[0]), Number(args.at(-1))]
  if (width > most[0] || height > most[1])
    throw new ShrineError(400, `a derivation must not be greater than ${most.join('x')}`)
  return [width, height]
}
