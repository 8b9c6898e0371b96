// The item of a `$repeat` that is being made. Rendering is synchronous, so there is one at a time.
import { isScalar } from '../../value/value.js'
import type { Argument, Helper } from './helper.js'

/** Shaped as Handlebars' data frames are, so that blocks read `@index` and `@../index` from it. */
export interface Round {
  index: number
  first: boolean
  last: boolean
  total: number
  _parent: Round | undefined
}

let round: Round | undefined
let results: WeakMap<object, Map<string, Argument>> | undefined

export function currentRound(levelsUp = 0): Round | undefined {
  let found = round
  for (let level = 0; level < levelsUp; level++) found = found?._parent
  return found
}

/** Afterwards the round is what it was, also where the work was stopped from outside. */
export function keepingRound<Result>(work: () => Result): Result {
  const [outerRound, outerResults] = [round, results]
  try {
    return work()
  } finally {
    round = outerRound
    results = outerResults
  }
}

export function eachRound(total: number, work: () => void): void {
  keepingRound(() => {
    const _parent = round
    results ??= new WeakMap()
    for (let index = 0; index < total; index++) {
      round = { index, first: index === 0, last: index === total - 1, total, _parent }
      work()
    }
  })
}

/** For a helper that walks a list: the items of a repeat share its result, or the work would grow with their square. */
export function oncePerRepeat(name: string, helper: Helper): Helper {
  const run: Helper['run'] = (args, context, named) => {
    const list = args[0]
    if (!results || typeof list !== 'object' || !list || !args.slice(1).every(isScalar))
      return helper.run(args, context, named)
    const known = results.get(list) ?? new Map<string, Argument>()
    results.set(list, known)
    const key = JSON.stringify([name, args.slice(1), named])
    if (!known.has(key)) known.set(key, helper.run(args, context, named))
    return known.get(key)
  }
  return { ...helper, run }
}
