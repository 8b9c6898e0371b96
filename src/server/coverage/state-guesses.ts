import { resolveName } from '../../language/condition/names.js'
import type { Expression } from '../../language/condition/parse.js'
import type { Scalar } from '../../value/value.js'

/** Values for state keys. Null is a key that is not set. */
export type Guess = Map<string, Scalar>

const MOST_GUESSES = 64

/** States that may give an expression this outcome, the likeliest first. Some will not, so each has to be tried. */
export function guesses(expression: Expression, outcome: boolean, keyPrefix: string): Guess[] {
  const setting = (subject: Expression, values: Scalar[]): Guess[] => {
    const state = subject.type === 'name' ? resolveName(subject.path, subject.offset, []).state : undefined
    return state ? values.map((value) => new Map([[(state.scoped ? keyPrefix : '') + state.key, value]])) : []
  }
  switch (expression.type) {
    case 'literal':
      return [new Map()]
    case 'name':
      return setting(expression, [outcome])
    case 'not':
      return guesses(expression.operand, !outcome, keyPrefix)
    case 'all':
    case 'any': {
      const parts = expression.items.map((item) => guesses(item, outcome, keyPrefix))
      const needsEach = outcome === (expression.type === 'all')
      return needsEach ? parts.reduce(combined) : parts.flat().slice(0, MOST_GUESSES)
    }
    case 'compare': {
      const { left, right, sign } = expression
      const isUnequal = sign === (outcome ? '!=' : '==')
      const near = (other: Expression): Scalar[] =>
        other.type === 'literal' ? valuesNear(other.value, { isUnequal }) : []
      return [...setting(left, near(right)), ...setting(right, near(left))]
    }
    case 'includes': {
      const { container, item } = expression
      const literals = (container.type === 'list' ? container.items : [item]).flatMap((one) =>
        one.type === 'literal' ? [one.value] : [],
      )
      return setting(container.type === 'list' ? item : container, outcome ? literals : [null])
    }
    case 'matches': {
      const words = expression.regex.source.match(/[\w-]+/g) ?? []
      return setting(expression.subject, outcome ? words : [null])
    }
    default:
      return []
  }
}

function valuesNear(value: Scalar, { isUnequal }: { isUnequal: boolean }): Scalar[] {
  const neighbours = typeof value === 'number' ? [value + 1, value - 1] : []
  if (!isUnequal) return [value, ...neighbours]
  return value === null || typeof value === 'boolean' ? [!value] : [null, ...neighbours]
}

/** Where both set a key, either value may be the one that suits both, as in `n > 3 && n < 9`. */
function combined(some: Guess[], others: Guess[]): Guess[] {
  const both = some.flatMap((one) =>
    others.flatMap((other) => {
      const isShared = [...other.keys()].some((key) => one.has(key))
      return isShared ? [new Map([...other, ...one]), new Map([...one, ...other])] : [new Map([...one, ...other])]
    }),
  )
  return both.slice(0, MOST_GUESSES)
}
