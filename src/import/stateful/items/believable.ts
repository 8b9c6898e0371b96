import { fakerWith, hasMeaning, plausibleValue } from '../../../value/plausible/plausible-value.js'
import type { Random } from '../../../value/random.js'
import { isMap, isNumeric, mapValues, type Value } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { SAYS_MORE } from '../../openapi/last-page.js'
import { ANY_ID, nounOf, STATE, TITLE, TOKEN } from '../names.js'
import type { Shape } from '../shape.js'
import { idFormatOf, tokenFormatOf } from './ids.js'
import { seedTime, timeStyleOf } from './times.js'

/** Where a value stands, and in which item. */
export interface Spot {
  name: string
  /** What has the field, in the singular. */
  owner: string
  index: number
  random: Random
  /** Whether the value comes from an example, and so says more than its field's name does. */
  isGiven: boolean
  depth: number
}

const PLACEHOLDER = /^(string)+(s|st|str|stri|strin)?\d*$/
const PROSE = /(^|_)(description|body|text|content|message|summary|bio|comment|notes?)$/
/** An example of these is as good as any. */
const KEPT = /(ur[li]|link|href|website|avatar|image|photo|currency(_code)?|code|key|hash|country|version|cursor)$/
const TROUBLE = /delet|archiv|disab|suspend|lock|expir|fail|error|flag|delinq|livemode|hidden|draft/
const DEEPEST_VARIED = 2

export function isPlaceholder(value: Value): boolean {
  return typeof value === 'string' && PLACEHOLDER.test(value)
}

function hasPlaceholder(value: Value): boolean {
  return isMap(value) || Array.isArray(value) ? Object.values(value).some(hasPlaceholder) : isPlaceholder(value)
}

/** Another value of the same form, which still fits the shape. */
export function varied(value: Value, shape: Shape, spot: Spot): Value {
  if (spot.depth > DEEPEST_VARIED) return withoutPlaceholders(value, shape, spot)
  const changed =
    isMap(value) || Array.isArray(value) ? within(value, shape, spot, varied) : scalarFor(value, shape, spot)
  // The parts of a map have been checked one by one, which is enough unless it has alternatives.
  const isSound = (isMap(changed) && shape.variants.length === 1) || (changed !== value && shape.accepts(changed))
  return isSound ? changed : withoutPlaceholders(value, shape, spot)
}

/** The same value, with something believable wherever it says `string`. */
export function withoutPlaceholders(value: Value, shape: Shape, spot: Spot): Value {
  if (!hasPlaceholder(value)) return value
  if (typeof value !== 'string') return within(value, shape, spot, withoutPlaceholders)
  const text = shape.choices ? value : textFor(value, shape, { ...spot, isGiven: false })
  return shape.accepts(text) ? text : value
}

function within(value: Value, shape: Shape, spot: Spot, change: typeof varied): Value {
  if (Array.isArray(value))
    return value.map((entry) => change(entry, shape.entry, { ...spot, name: nounOf(spot.name) }))
  if (!isMap(value)) return value
  return mapValues(value, (member, name) => {
    const field = shape.fields.get(name) ?? shape.others
    // One of several kinds must not become another.
    if (!field || (shape.variants.length > 1 && field.choices)) return member
    const owner = /^(attributes|properties|data|)$/.test(spot.name) ? spot.owner : nounOf(spot.name)
    return change(member, field, { ...spot, name, owner, depth: spot.depth + 1 })
  })
}

function scalarFor(value: Value, shape: Shape, given: Spot): Value {
  const { name, index, random, depth } = given
  const spot = { ...given, isGiven: given.isGiven || shape.examples.length > 0 }
  const { choices, format } = shape
  const words = wordsOf(name)
  if (value === null) return value
  if (choices) return choices[(Math.max(0, choices.indexOf(value)) + index) % choices.length] ?? value
  if (typeof value === 'boolean' && SAYS_MORE.test(words)) return false
  if (typeof value === 'boolean') return depth > 1 || TROUBLE.test(words) ? value : random() < 0.5
  const time = timeStyleOf(name, shape, value)
  if (time) return time.write(seedTime(name, index, random()))
  if (!isNumeric(value)) return textFor(String(value), shape, spot)
  if (ANY_ID.test(words)) return idFormatOf(shape, value).make(random)
  if (spot.isGiven && depth > 1) return value
  const kind = shape.type === 'integer' || (spot.isGiven && Number.isInteger(Number(value))) ? 'integer' : 'float'
  return plausibleValue({ name, kind, format }, random)
}

function textFor(value: string, shape: Shape, { name, owner, index, random, isGiven }: Spot): Value {
  const words = wordsOf(name)
  const field = { name: words, kind: 'text', owner, format: shape.format } as const
  const faker = fakerWith(random)
  const isSaid = isGiven && !isPlaceholder(value)
  if (ANY_ID.test(words)) return idFormatOf(shape, isSaid ? value : undefined).make(random)
  if (TOKEN.test(words)) return tokenFormatOf(shape, value).make(random)
  if (isSaid && (KEPT.test(words) || /^https?:/.test(value))) return value
  const suggestions = (): Value[] => {
    const time = timeStyleOf(name, shape, value)
    if (time) return [time.write(seedTime(name, index, random()))]
    if (shape.format === '' && PROSE.test(words))
      return [faker.hacker.phrase().replace(/^./, (first) => first.toUpperCase())]
    if (/^(title|subject|headline)$/.test(words) && !hasMeaning(field)) return [faker.company.catchPhrase()]
    if (STATE.test(words) && !isSaid) return [...statesIn(shape), 'active']
    if (/currency(_code)?$/.test(words)) return [value === 'usd' ? value : 'USD']
    if (/^(tag|label|keyword|category)(_list)?$/.test(words)) return [faker.word.noun()]
    if (words === 'slug' || (isSaid && TITLE.test(words) && /^[a-z\d]+([-_.][a-z\d]+)*$/.test(value)))
      return [slugFor(random)]
    const isOpen = hasMeaning(field) || TITLE.test(words) || isPlaceholder(value)
    return isOpen ? [plausibleValue(field, random)] : []
  }
  const fitting = suggestions().find((text) => shape.accepts(text))
  if (fitting !== undefined || isSaid) return fitting ?? value
  const hasPattern = shape.keyword('pattern').length > 0
  const plain = hasPattern ? shape.sample(name, index + 1) : isPlaceholder(value) && faker.word.noun()
  return plain && shape.accepts(plain) ? plain : value
}

/** A status without an `enum` often has its values in its description. */
function statesIn(shape: Shape): string[] {
  return shape.keyword('description')[0]?.text?.match(/(?<=`)[a-z_]{3,20}(?=`)/g) ?? []
}

export function slugFor(random: Random): string {
  const { word, helpers } = fakerWith(random)
  return helpers.slugify(`${word.adjective()} ${word.noun()}`).toLowerCase()
}
