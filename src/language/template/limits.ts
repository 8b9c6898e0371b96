import { withinTime } from '../../system/within-time.js'
import { ExactNumber } from '../../value/value.js'

export const MAX_STEPS = 1_000_000
export const MAX_OUTPUT = 100 * 2 ** 20
const MAX_RENDER_MS = 2000

export const TOO_SLOW = 'it ran for more than 2 seconds'

// Rendering is synchronous, so one render at a time is under way.
let steps = 0
let ticks = 0
let written = 0
let deadline = 0
let isWatched = false
let isShared = false

export function beginRender(): void {
  if (isShared) return
  steps = 0
  written = 0
  deadline = performance.now() + MAX_RENDER_MS
}

/** The templates in one map or list share the limits, which would otherwise grow with their number. */
export function asOneRender<Input, Result>(render: (input: Input) => Result): (input: Input) => Result {
  return (input) => {
    if (isShared) return render(input)
    beginRender()
    isShared = true
    try {
      return render(input)
    } finally {
      isShared = false
    }
  }
}

export function timeLeft(): number {
  return deadline - performance.now()
}

export function checkTime(): void {
  if (timeLeft() < 0) throw new Error(TOO_SLOW)
}

/** For each round of a loop. It looks at the clock only now and then. */
export function tick(): void {
  if (++ticks % 16 === 0) checkTime()
}

export function countBlock(): void {
  if (++steps > MAX_STEPS) throw new Error('it ran more than 1,000,000 blocks, which suggests an endless loop')
  tick()
}

export function countOutput(length: number): void {
  written += length
  if (written > MAX_OUTPUT) throw new Error('it gave more than 100 MB of text')
}

/** Call it before making the text, as making it may already exhaust the heap. */
export function checkLength(length: number): void {
  if (length > MAX_OUTPUT) throw new Error('the text would be longer than 100 MB')
}

export function checkItems(count: number): void {
  if (count > MAX_STEPS) throw new Error('the list would have more than 1,000,000 items')
}

/** A value whose parts are worked out on demand has this member to be measured by, which works none of them out. */
export const MEASURED_AS = Symbol('measured as')

/** A list can hold one large value many times, and so be small in memory but vast as text. */
export function checkSize(value: unknown, before = 0): number {
  let size = before + 1
  if (typeof value === 'string') size += value.length
  else if (value instanceof ExactNumber) size += value.text.length
  else if (typeof value === 'object' && value !== null) {
    tick()
    const standIn: unknown = Reflect.get(value, MEASURED_AS)
    if (standIn) return checkSize(standIn, before)
    if (Array.isArray(value)) for (const item of value) size = checkSize(item, size)
    else for (const [key, item] of Object.entries(value)) size = checkSize(item, size + key.length)
  }
  checkLength(size - 1)
  return size
}

/** For loading code, which is not the template's work. */
export function offTheClock<Result>(work: () => Result): Result {
  const left = timeLeft()
  try {
    return work()
  } finally {
    deadline = performance.now() + left
  }
}

/** Stops work that never looks at the clock, such as a regex. It starts a thread, so cheap work should do without. */
export function interruptibly<Result>(work: () => Result): Result {
  return isWatched ? work() : underOneWatch(timeLeft(), work, () => new Error(TOO_SLOW))
}

/** Many renders under one thread's watch, which is cheaper than a thread for each. */
export function underOneWatch<Result>(milliseconds: number, work: () => Result, tooSlow: () => Error): Result {
  isWatched = true
  try {
    return withinTime(milliseconds, work, tooSlow)
  } finally {
    isWatched = false
  }
}

const PIECE = 2 ** 16

/** Converts long text piece by piece, so that the limits apply on the way. */
export function inPieces(text: string, convert: (piece: string) => string): string {
  if (text.length <= PIECE) return convert(text)
  let result = ''
  for (let start = 0; start < text.length; ) {
    const splitsPair = (text.codePointAt(start + PIECE - 1) ?? 0) > 0xffff
    const end = start + PIECE + Number(splitsPair)
    result += convert(text.slice(start, end))
    checkLength(result.length)
    checkTime()
    start = end
  }
  return result
}
