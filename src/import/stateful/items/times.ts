import { isNumeric, type Value } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import { CREATED, UPDATED } from '../names.js'
import type { Shape } from '../shape.js'

/** One way to write a time. */
export interface TimeStyle {
  /** The arguments of the helper `now` for it. */
  format: string
  write(time: Date): Value
}

const iso = (time: Date): string => time.toISOString()

const STYLES = {
  iso: { format: '', write: (time) => iso(time).replace('.000', '') },
  date: { format: " 'YYYY-MM-DD'", write: (time) => iso(time).slice(0, 10) },
  spaced: { format: " 'YYYY-MM-DD HH:mm:ss'", write: (time) => iso(time).slice(0, 19).replace('T', ' ') },
  http: { format: " 'http'", write: (time) => time.toUTCString() },
  seconds: { format: " 'unix'", write: (time) => time.getTime() / 1000 },
  milliseconds: { format: " 'epoch'", write: (time) => time.getTime() },
} satisfies Record<string, TimeStyle>

const TIME_NAME = /_(at|on)$|(^|_)(timestamp|date_time|date)$|^date_/

/** Undefined unless the field holds a time. `seen` is one of its values. */
export function timeStyleOf(name: string, shape: Shape, seen: Value | undefined): TimeStyle | undefined {
  const style = likelyStyle(wordsOf(name), shape, shape.examples[0] ?? seen)
  return style && shape.accepts(style.write(new Date(Date.UTC(2024, 0, 31)))) ? style : undefined
}

function likelyStyle(words: string, { format, type, isNumber }: Shape, seen: Value | undefined): TimeStyle | undefined {
  const isNamedSo = [CREATED, UPDATED, TIME_NAME].some((names) => names.test(words))
  if (isNumber) {
    if (!isNamedSo && !/^unix/.test(format)) return undefined
    return isNumeric(seen) && Number(seen) > 1e11 ? STYLES.milliseconds : STYLES.seconds
  }
  if (type !== 'string') return undefined
  if (/rfc-?(1123|2822)|^http-date/.test(format)) return STYLES.http
  if (/date-?time/.test(format)) return STYLES.iso
  const text = typeof seen === 'string' ? seen : ''
  if (format === 'date' || /^\d{4}-\d\d-\d\d$/.test(text)) return STYLES.date
  if (/^\d{4}-\d\d-\d\d \d\d:/.test(text)) return STYLES.spaced
  return /^\d{4}-\d\d-\d\dT/.test(text) || (isNamedSo && /^(string\d*)?$/.test(text)) ? STYLES.iso : undefined
}

const HOUR = 3_600_000

/** A time for a seed. Items are made one after the other, and changed after that. */
export function seedTime(name: string, index: number, random: number): Date {
  const words = wordsOf(name)
  const days = CREATED.test(words) ? 0 : UPDATED.test(words) ? 3 : /expir|due|end/.test(words) ? 30 : 1
  const minutes = Math.floor(random * 600)
  return new Date(Date.UTC(2025, 0, 6, 8) + (index * 7 + days) * 24 * HOUR + minutes * 60_000)
}
