import { uuid } from '../../../language/template/helpers.js'
import { type Random, seededRandom } from '../../../value/random.js'
import type { Value } from '../../../value/value.js'
import type { Shape } from '../shape.js'
import { literalText } from '../template-text.js'

/** What the ids of a field look like. */
export interface IdFormat {
  /** Gives a new one in a template. */
  template: string
  make(random: Random): Value
  /** Set where they are whole numbers, which a collection counts by itself. */
  spell?(count: number): Value
}

/** Fixed text, or so many characters of an alphabet. */
type Piece = string | { alphabet: string; length: number }

const [DIGITS, LOWER, UPPER] = ['0123456789', 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ']
const ALPHANUMERIC = DIGITS + LOWER + UPPER
const ALPHABETS = [DIGITS, `${DIGITS}abcdef`, `${DIGITS}ABCDEF`, DIGITS + UPPER, DIGITS + LOWER, ALPHANUMERIC]
const UUID: IdFormat = { template: '{{uuid}}', make: uuid }
const FORMATTED: Partial<Record<string, Piece[]>> = {
  ipv4: [
    '10.1',
    { alphabet: DIGITS, length: 2 },
    '.1',
    { alphabet: DIGITS, length: 2 },
    '.1',
    { alphabet: DIGITS, length: 2 },
  ],
  ipv6: ['2001:db8::', { alphabet: DIGITS, length: 4 }, ':', { alphabet: DIGITS, length: 4 }],
  email: ['user', { alphabet: DIGITS, length: 6 }, '@example.com'],
  uri: ['https://example.com/', { alphabet: DIGITS, length: 8 }],
}
const FEWEST_RANDOM = 6
const TRIALS = 6
const KNOWN = new WeakMap<Shape, Map<string, IdFormat>>()

/** `seen` is an id from an example. `prefix` begins the ids where the description gives no hint. */
export function idFormatOf(shape: Shape, seen: Value | undefined, prefix = ''): IdFormat {
  const formats = KNOWN.get(shape) ?? new Map<string, IdFormat>()
  const key = `${prefix} ${seen}`
  const format = formats.get(key) ?? findFormat(shape, seen, prefix)
  KNOWN.set(shape, formats.set(key, format))
  return format
}

function findFormat(shape: Shape, seen: Value | undefined, prefix: string): IdFormat {
  if (shape.isNumber) return numbers(shape)
  const given = [seen, ...shape.examples].find(
    (one) => typeof one === 'string' && one !== 'string' && shape.accepts(one),
  )
  const example = typeof given === 'string' ? given : ''
  if (/^[gu]uid$/.test(shape.format) || /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(example)) return UUID
  const formatted = FORMATTED[shape.format]
  if (formatted) return ofPieces(formatted)
  const samples = shape.keyword('pattern').length > 0 ? [1, 2, 3].map((serial) => String(shape.sample('', serial))) : []
  const isCounted = /^[1-9]\d*$/.test(example) || /^u?int/.test(shape.format) || (shape.type === undefined && !example)
  const candidates = [
    ...(isCounted ? [shape.type === undefined ? numbers(shape) : textNumbers()] : []),
    ...(example ? [ofPieces(prefixedLike(example))] : []),
    ...(prefix ? [ofPieces([prefix, { alphabet: ALPHANUMERIC, length: 14 }])] : []),
    ...(samples.length > 0 ? [ofPieces(sharedBy(samples))] : []),
    UUID,
    ...[example, ...samples].filter(Boolean).map((one) => ofPieces(runsOf(one))),
    ...[12, 8, 4, 2].map((length) => ofPieces([{ alphabet: DIGITS + LOWER, length }])),
  ]
  const random = seededRandom('trial')
  const isSound = ({ make }: IdFormat): boolean => {
    const made = Array.from({ length: TRIALS }, () => make(random))
    return new Set(made).size > 1 && made.every((id) => shape.accepts(id))
  }
  return candidates.find(isSound) ?? UUID
}

/** Long enough not to be guessed. */
export function tokenFormatOf(shape: Shape | undefined, seen: Value | undefined): IdFormat {
  const long = ofPieces([{ alphabet: ALPHANUMERIC, length: 32 }])
  return !shape || shape.accepts(long.make(seededRandom('trial'))) ? long : idFormatOf(shape, seen)
}

function numbers(shape: Shape): IdFormat {
  const least = Math.max(1, shape.keyword('minimum')[0]?.number ?? 1)
  const most = Math.min(least + 999_999, shape.keyword('maximum')[0]?.number ?? Number.POSITIVE_INFINITY)
  return {
    template: `{{randomInt ${least} ${most}}}`,
    make: (random) => least + Math.floor(random() * (most - least + 1)),
    spell: (count) => Math.max(count, least + count - 1),
  }
}

function textNumbers(): IdFormat {
  return { ...ofPieces(['1', { alphabet: DIGITS, length: 8 }]), spell: String }
}

/** `cus_9s6XKzkNRiz8i3` keeps its prefix. */
function prefixedLike(example: string): Piece[] {
  const [, prefix = '', rest = ''] = /^(.*[^A-Za-z\d]|[A-Z]{2}(?=[\da-f]{16,}$))?(.*)$/s.exec(example) ?? []
  const alphabet = ALPHABETS.find((one) => [...rest].every((char) => one.includes(char))) ?? ALPHANUMERIC
  return [prefix, { alphabet, length: Math.max(rest.length, FEWEST_RANDOM) }]
}

function sharedBy([first = '', ...others]: string[]): Piece[] {
  const length = [...first].findIndex((char, at) => others.some((other) => other[at] !== char))
  const rests = [first, ...others].map((sample) => sample.slice(Math.max(0, length)))
  const alphabet = ALPHABETS.find((one) => [...rests.join('')].every((char) => one.includes(char))) ?? DIGITS
  return [first.slice(0, Math.max(0, length)), { alphabet, length: Math.max(rests[0]?.length ?? 0, FEWEST_RANDOM) }]
}

/** `ORD-1234` keeps all but its digits. Without any, its letters vary. */
function runsOf(sample: string): Piece[] {
  const alphabets = /\d{2}/.test(sample) ? [DIGITS] : [DIGITS, LOWER, UPPER]
  return (sample.match(/\d+|[a-z]+|[A-Z]+|./gs) ?? []).map((run) => {
    const alphabet = alphabets.find((one) => one.includes(run[0] ?? ''))
    return alphabet ? { alphabet, length: run.length } : run
  })
}

function ofPieces(pieces: Piece[]): IdFormat {
  const templateOf = (piece: Piece): string => {
    if (typeof piece === 'string') return literalText(piece)
    const { alphabet, length } = piece
    if (alphabet === DIGITS) return `{{faker 'string.numeric' ${length}}}`
    if (alphabet === ALPHANUMERIC) return `{{faker 'string.alphanumeric' ${length}}}`
    return `{{faker 'string.fromCharacters' '${alphabet}' ${length}}}`
  }
  const textOf = (piece: Piece, random: Random): string =>
    typeof piece === 'string'
      ? piece
      : Array.from({ length: piece.length }, () => piece.alphabet[Math.floor(random() * piece.alphabet.length)]).join(
          '',
        )
  return {
    template: pieces.map(templateOf).join(''),
    make: (random) => pieces.map((piece) => textOf(piece, random)).join(''),
  }
}
