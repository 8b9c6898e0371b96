import { pick, type Random, steadyPick } from '../../../value/random.js'
import { type Argument, type Helper, MANY, numberArgument } from '../helper.js'

export const RANDOM_HELPERS: Record<string, Helper> = {
  uuid: { arity: [0, 0], run: (_, { random }) => uuid(random) },
  randomInt: {
    arity: [0, 2],
    named: ['min', 'max'],
    run(args, { random }, named) {
      const [min, max] = args.length === 1 ? [0, args[0]] : args
      return randomInt(named.min ?? min ?? 0, named.max ?? max ?? 1_000_000, random)
    },
  },
  pick: {
    arity: [1, MANY],
    run(args, { random, isSeedData }) {
      return (isSeedData ? steadyPick : pick)(args.length === 1 && Array.isArray(args[0]) ? args[0] : args, random)
    },
  },
}

export function randomInt(min: Argument, max: Argument, random: Random): number {
  const [low, high] = [Math.ceil(Number(numberArgument(min))), Math.floor(Number(numberArgument(max)))]
  if (low > high) throw new Error(`the minimum ${min} is above the maximum ${max}`)
  return low + Math.floor(random() * (high - low + 1))
}

export function uuid(random: Random): string {
  const hex = (digits: number): string =>
    Math.floor(random() * 16 ** digits)
      .toString(16)
      .padStart(digits, '0')
  const variant = (8 + Math.floor(random() * 4)).toString(16)
  return `${hex(4)}${hex(4)}-${hex(4)}-4${hex(3)}-${variant}${hex(3)}-${hex(6)}${hex(6)}`
}
