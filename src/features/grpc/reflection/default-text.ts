import { protobuf, textformat } from '../library.js'
import { shortFloat } from '../messages/codec.js'

const WHOLE = /^(-?)(0[xX][\da-fA-F]+|\d+)$/
const ESCAPES: Record<string, string> = { '\n': 'n', '\r': 'r', '\t': 't', '"': '"', "'": "'", '\\': '\\' }

/** A field's default as a descriptor spells it, from how the .proto file does. */
export function defaultText(type: string, written: string): string {
  if (type === 'string') return bytesIn(written).toString()
  if (type === 'bytes')
    return bytesIn(written)
      .toString('latin1')
      .replace(/[^ -~]|["'\\]/g, escaped)
  const [, sign, digits] = WHOLE.exec(written) ?? []
  const decimal = digits ? `${sign}${BigInt(digits.replace(/^0(?=[0-7]+$)/, '0o'))}` : written
  if (type === 'float' || type === 'double') return floatText(type, decimal)
  return type === 'bool' ? written.toLowerCase() : decimal.replace(/^-0$/, '0')
}

function bytesIn(literals: string): Buffer {
  const holder = protobuf().Root.fromJSON({ nested: { Holder: { fields: { bytes: { id: 1, type: 'bytes' } } } } })
  const message = textformat().fromText(holder.lookupType('Holder'), `bytes: ${literals}`)
  return Buffer.from((message as { bytes?: Uint8Array }).bytes ?? [])
}

function escaped(character: string): string {
  return `\\${ESCAPES[character] ?? character.charCodeAt(0).toString(8).padStart(3, '0')}`
}

function floatText(type: 'float' | 'double', written: string): string {
  const number = Number(written.replace(/inf/i, 'Infinity'))
  const value = type === 'float' ? shortFloat(type, Math.fround(number)) : number
  return Object.is(number, -0) ? '-0' : String(value).replace('Infinity', 'inf').replace('NaN', 'nan')
}
