import { seededRandom } from '../../../value/random.js'
import type { Value } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { ABSENT_ON_SUCCESS } from '../../openapi/sampler.js'
import { AUTHOR, CREATED, OWN_ID, STATE, TOKEN, UPDATED } from '../names.js'
import type { Shape } from '../shape.js'
import { literal } from '../template-text.js'
import { withoutPlaceholders } from './believable.js'
import { idFormatOf, tokenFormatOf } from './ids.js'
import { repaired } from './repair.js'
import { timeStyleOf } from './times.js'

export interface FieldPlace {
  name: string
  /** How bodies describe it. Empty for a field of the server's own. */
  sent: Shape[]
  /** Set where a client cannot give it to a new item, though it may change it later. */
  isOwn?: boolean
  isRequired: boolean
  /** Its value in the first item of the seed. */
  seen?: Value | undefined
  /** Set below the top of an item, where only what is needed is filled in. */
  isInner?: boolean
  /** Set where the schema requires no field at all, and so does not say which are always there. */
  isLoose?: boolean
}

const FIRST_STATES = 'open new pending created draft queued placed submitted todo active available'.split(' ')
const LATER_STATE = /ed$|cancel|fail|error|done|complete|success|paid|void|process/i
const BEGUN = /^((joined|registered|issued|opened|submitted|placed|ordered|posted|uploaded)_(at|on)|timestamp)$/
const COUNT =
  /(^|_)(count|total|comments|likes|views|votes|stars|forks|watchers)$|^(num|total)_|^amount_(refunded|paid|captured|received)$/
const LINK = /^(url|uri|href|self|links|html_url|web_url|permalink)$/
const SECRET = /(^|_)(secret|token)$/

/** What a new item has in a field that its client did not send, as a template. Undefined if it has nothing there. */
export function initialValue(shape: Shape, place: FieldPlace): Value | undefined {
  const { name, sent, isRequired, seen, isInner, isLoose } = place
  const words = wordsOf(name)
  const isOwn = sent.length === 0
  const isStamp = [OWN_ID, CREATED, UPDATED].some((names) => names.test(words))
  if (isInner && !isRequired && !isStamp && shape.usual === undefined) return undefined
  const firstValid = (...values: (Value | undefined)[]): Value | undefined =>
    values.find((value) => value !== undefined && shape.accepts(value))
  const sample = (): Value | undefined => {
    const value = repaired(seen ?? undefined, shape, name)
    const spot = { name, owner: '', index: 0, random: seededRandom(name), isGiven: false, depth: 0 }
    return value === undefined ? value : literal(withoutPlaceholders(value, shape, spot))
  }

  const usual = firstValid(...[...sent, shape].map((one) => one.usual ?? undefined))
  const { choices } = shape
  if (usual !== undefined) return literal(usual)
  if (choices?.length === 1 && (isRequired || (isOwn && !isInner && !shape.accepts(null))))
    return literal(choices[0] ?? null)
  const time = timeStyleOf(name, shape, seen)
  if (time && (CREATED.test(words) || UPDATED.test(words) || (isOwn && BEGUN.test(words))))
    return `{{now${time.format}}}`
  if (shape.isScalar && !choices && (OWN_ID.test(words) || words === 'node_id') && (isOwn || isRequired))
    return idFormatOf(shape, seen).template
  if (isInner && !isRequired) return undefined
  if (shape.type === 'string' && (isOwn || place.isOwn) && (TOKEN.test(words) || SECRET.test(words)))
    return tokenFormatOf(shape, seen).template
  if (STATE.test(words) && shape.type === 'string' && (choices || isOwn || isRequired)) {
    const first = FIRST_STATES.flatMap((state) => choices?.find((one) => String(one).toLowerCase() === state) ?? [])
    const state = first[0] ?? choices?.find((one) => !LATER_STATE.test(String(one)))
    return state === undefined ? sample() : literal(state)
  }
  if (isOwn && (AUTHOR.test(words) || LINK.test(words)) && seen !== undefined) return sample()
  if (shape.type === 'array' && shape.accepts([])) return []
  if (shape.type === 'object' && shape.fields.size === 0 && !isOwn && shape.accepts({})) return {}
  if (shape.isNullable) return null
  if (!isRequired && (ABSENT_ON_SUCCESS.test(words) || time)) return undefined
  if (time) return `{{now${time.format}${/expir|due|end/.test(words) ? " offset='30d'" : ''}}}`
  if (shape.type === 'boolean' && (isRequired || isOwn))
    return firstValid(isOwn && /^(is_)?(active|enabled|visible)$/.test(words), true)
  if (!isRequired && (!isOwn || seen === undefined || (!shape.isScalar && !isLoose && !shape.isMarked('readOnly'))))
    return undefined
  if (shape.isNumber && (!isOwn || COUNT.test(words)) && shape.accepts(0)) return 0
  if (shape.type === 'string' && (!isOwn || /^(bio|description|notes?)$/.test(words)) && !choices && shape.accepts(''))
    return ''
  return sample()
}
