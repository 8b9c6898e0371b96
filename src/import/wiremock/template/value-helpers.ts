import { escapeRegex } from '../../../value/regex.js'
import type { ForeignCall } from '../../conversion/foreign-call.js'
import { type Code, call, isList, isTest, literal, mayRepeat, withDefault } from '../../conversion/template-code.js'
import { type HelperTranslation, renamed, type TemplateTranslation } from '../../conversion/template-translation.js'
import { isRandom } from '../../conversion/template-variables.js'
import { unsupported } from '../../conversion/unsupported.js'
import { wholeValueRegex } from '../java-regex.js'
import { itemsOf } from './request-values.js'

const OPERATIONS = new Map(
  Object.entries({ '+': 'add', '-': 'subtract', '*': 'multiply', x: 'multiply', '/': 'divide', '%': 'mod' }),
)
const GENERATORS = new Map(
  Object.entries({
    ALPHANUMERIC: ['"string.alphanumeric"', 'casing="lower"'],
    ALPHABETIC: ['"string.alpha"', 'casing="lower"'],
    NUMERIC: ['"string.numeric"'],
    HEXADECIMAL: ['"string.hexadecimal"', 'casing="lower"', 'prefix=""'],
  }),
)
const WITH_SYMBOLS = '"abcdefghijklmnopqrstuvwxyz0123456789!#$%&()*+,-./:;<=>?@[]^_|~"'
const LARGEST_INT = 2 ** 31 - 1
const LONGEST_RANGE = 1000

/** A parameter is a list, and so true even if it is empty. The text "false" is true as well. */
export function truth(code: Code): Code {
  const items = itemsOf(code)
  if (items !== code) return items
  const isNeverText = isTest(code) || /^(@|\((length|list|add|subtract|multiply|mod) )/.test(code)
  return isNeverText || isRandom(code) ? code : call('or', code, call('eq', call('json', code), `'"false"'`))
}

function compared(codes: Code[], translation: TemplateTranslation): Code[] {
  if (codes.some(mayRepeat) && !codes.includes('null')) {
    translation.differs('a parameter or a header is compared as text, where WireMock has a list')
  }
  return codes
}

/** A test gives `yes` and `no` instead of true and false, if it has them. */
function withAnswers(code: Code, foreign: ForeignCall): Code {
  const [yes, no] = [foreign.optional('yes'), foreign.optional('no')]
  return yes || no ? call('when', code, yes ?? 'true', no ?? 'false') : code
}

const comparison =
  (helper: string): HelperTranslation =>
  (foreign, translation) =>
    withAnswers(call(helper, ...compared(foreign.positional(), translation)), foreign)

const logic =
  (helper: string): HelperTranslation =>
  (foreign) =>
    withAnswers(call(helper, ...foreign.positional().map(truth)), foreign)

const parity =
  (remainder: number, word: string): HelperTranslation =>
  (foreign) =>
    call(
      'when',
      call('eq', call('mod', foreign.code(0), '2'), literal(remainder)),
      foreign.optional(1) ?? literal(word),
      '""',
    )

/** Logic, numbers, lists and chance. */
export const VALUE_HELPERS: Record<string, HelperTranslation> = {
  ...Object.fromEntries(['eq', 'gt', 'gte', 'lt', 'lte'].map((name) => [name, comparison(name)])),
  ...Object.fromEntries(['and', 'or', 'not'].map((name) => [name, logic(name)])),
  neq: comparison('ne'),
  isEven: parity(0, 'even'),
  isOdd: parity(1, 'odd'),
  lookup: (foreign) => call('lookup', itemsOf(foreign.code(0)), foreign.code(1)),
  size: (foreign) => call('length', itemsOf(foreign.code(0))),
  array: (foreign, translation) => (foreign.count > 0 ? renamed('list')(foreign, translation) : call('repeat', '0')),
  arrayAdd(foreign) {
    const [list, item, position = 'end'] = [foreign.code(0), foreign.code(1), foreign.fixed('position')]
    if (position === 'end' || position === 'start')
      return position === 'end' ? call('list', list, item) : call('list', item, list)
    return call('list', call('slice', list, '0', literal(position)), item, call('slice', list, literal(position)))
  },
  arrayRemove(foreign) {
    const [list, position = 'end'] = [foreign.code(0), foreign.fixed('position')]
    if (position === 'end') return call('slice', list, '0', '-1')
    const index = position === 'start' ? 0 : Number(position)
    return call('list', call('slice', list, '0', literal(index)), call('slice', list, literal(index + 1)))
  },
  range(foreign) {
    const [from, to] = [foreign.code(0), foreign.code(1)]
    const count = Number(to) - Number(from) + 1
    if (count > 0 && count <= LONGEST_RANGE && Number(from) < 0) {
      return call('list', ...Array.from({ length: count }, (_, index) => literal(Number(from) + index)))
    }
    return call('slice', call('repeat', count ? literal(Number(to) + 1) : call('add', to, '1')), from)
  },
  contains(foreign, translation) {
    const [whole = ''] = compared([foreign.code(0)], translation)
    if (foreign.isLiteral(1) && !isList(whole))
      return call('matches', whole, literal(escapeRegex(foreign.fixedText(1))))
    // An item of a list has its quotes around it.
    const [text, part] = isList(whole) ? [call('json', whole), call('json', foreign.code(1))] : [whole, foreign.code(1)]
    return call('gt', call('length', call('split', text, part)), '1')
  },
  matches: (foreign) => call('matches', foreign.code(0), literal(wholeValueRegex(foreign.fixedText(1)))),
  math(foreign, translation) {
    const operation = OPERATIONS.get(foreign.fixedText(1)) ?? unsupported('this operator is not known')
    const left = foreign.code(0)
    const result = call(operation, left, foreign.code(2))
    if (operation !== 'divide') return result
    // A quotient has as many decimals as its dividend.
    const decimals = call('length', call('regexExtract', translation.repeatable(left), literal('\\.(\\d+)')))
    return call('round', result, /^-?\d+$/.test(left) ? '0' : decimals)
  },
  val(foreign, translation) {
    const code = withDefault(foreign.code(0), foreign.optional('or') ?? foreign.optional('default'))
    const name = foreign.fixed('assign')
    return name === undefined ? code : translation.assign(name, code)
  },
  pickRandom(foreign) {
    const count = foreign.optional('count')
    const choices = foreign.positional().map(itemsOf)
    return count ? call('faker', '"helpers.arrayElements"', call('list', ...choices), count) : call('pick', ...choices)
  },
  randomInt(foreign) {
    const [lower, upper] = [
      foreign.optional('lower') ?? literal(-LARGEST_INT),
      foreign.optional('upper') ?? literal(LARGEST_INT),
    ]
    // The upper bound is never drawn.
    const number = Number(upper.replaceAll('"', ''))
    return call('randomInt', lower, Number.isNaN(number) ? call('subtract', upper, '1') : literal(number - 1))
  },
  randomDecimal(foreign) {
    const bound = (key: string, otherwise: number): Code => call('number', foreign.optional(key) ?? literal(otherwise))
    return call('faker', '"number.float"', `min=${bound('lower', 0)}`, `max=${bound('upper', LARGEST_INT)}`)
  },
  randomValue(foreign) {
    const type = String(foreign.fixed('type') ?? 'ALPHANUMERIC')
    const length = foreign.optional('length') ?? '36'
    const generator = GENERATORS.get(type)
    const args = generator ? [...generator, `length=${length}`] : ['"string.fromCharacters"', WITH_SYMBOLS, length]
    const code = type === 'UUID' ? call('uuid') : call('faker', ...args)
    return foreign.fixed('uppercase') ? call('upper', code) : code
  },
}
