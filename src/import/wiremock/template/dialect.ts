import { stringifyJson } from '../../../value/stringify-json.js'
import { isScalar, type Value, valueAt } from '../../../value/value.js'
import type { ForeignCall } from '../../conversion/foreign-call.js'
import { call, isList, literal } from '../../conversion/template-code.js'
import type { BlockTranslation, Dialect, HelperTranslation } from '../../conversion/template-translation.js'
import { unsupported } from '../../conversion/unsupported.js'
import { BODY_HELPERS } from './body-helpers.js'
import { dateHelpers } from './date-helpers.js'
import { itemsOf, requestValue } from './request-values.js'
import { CONVERSIONS, capitalized, TEXT_HELPERS } from './text-helpers.js'
import { truth, VALUE_HELPERS } from './value-helpers.js'

const HELPERS: Record<string, HelperTranslation> = {
  ...VALUE_HELPERS,
  ...TEXT_HELPERS,
  ...BODY_HELPERS,
  capitalize(foreign, translation) {
    translation.differs('capitalize changes only the first word')
    const text = translation.repeatable(call('concat', foreign.code(0)))
    return capitalized(foreign.fixed('fully') ? call('lower', text) : text)
  },
  hostname: () => unsupported("a template does not see the machine's name"),
  systemValue: () => unsupported('a template does not see the environment; the config file has "variables" for that'),
}

const unformatted: BlockTranslation = (foreign, { program }, translation) => {
  foreign.optional('format')
  translation.differs(`${foreign.name} leaves the white space as it is`)
  return translation.inside(program)
}

const BLOCKS = new Map(
  Object.entries<BlockTranslation>({
    ...Object.fromEntries(
      Object.entries(CONVERSIONS).map(([name, convert]): [string, BlockTranslation] => [
        name,
        (foreign, { program }, translation) => translation.print(convert(translation.valueInside(program), foreign)),
      ]),
    ),
    formatJson: unformatted,
    formatXml: unformatted,
    assign(foreign, { program }, translation) {
      const text = translation.valueInside(program)
      // What is assigned is trimmed.
      const hasSpace = /^(\(concat )?"\s|\s"\)?$|^\(concat \(when /.test(text)
      return translation.print(translation.assign(foreign.fixedText(0), hasSpace ? call('trim', text) : text))
    },
    parseJson: (foreign, { program }, translation) =>
      translation.print(translation.assign(foreign.fixedText(0), call('parseJson', translation.valueInside(program)))),
    arrayJoin(foreign, { program }, translation) {
      const [separator, prefix, suffix] = [0, 'prefix', 'suffix'].map((key) => String(foreign.fixed(key) ?? ''))
      const list = itemsOf(foreign.code(1))
      const content = [
        ...translation.inside(program, true),
        ...translation.block('unless', ['@last'], [separator ?? '']),
      ]
      const names = program.blockParams ? [`as |${program.blockParams.join(' ')}|`] : []
      return translation.block(
        'if',
        [list],
        [prefix ?? '', ...translation.block('each', [list, ...names], content), suffix ?? ''],
      )
    },
  }),
)

const OWN_NAMES = new Set([
  'request',
  'parameters',
  'if',
  'unless',
  'each',
  'with',
  ...BLOCKS.keys(),
  ...Object.keys({ ...HELPERS, ...dateHelpers() }),
])
/** Other template languages have blocks and names like these too. */
const COMMON_NAMES = /^(if|unless|each|with|parameters)$/

/** Whether the text has a tag that only WireMock would render, as against braces that are meant for the client. */
export function hasWiremockTag(text: string): boolean {
  return (
    [...text.matchAll(/\{\{+[~\s]*(#?)(\w+)([.\s]\s*[^\s}]|\s*~?\}\})/g)].some(([, hash, name = '', rest = '']) => {
      if (name === 'request' || name === 'now') return name === 'now' || rest.startsWith('.')
      return OWN_NAMES.has(name) && !COMMON_NAMES.test(name) && (hash !== '' || /^\s+[^}|]/.test(rest))
    }) || /\{\{#\w+ \(?(\w+ )?request\./.test(text)
  )
}

/** In Java's Handlebars a backslash escapes nothing, and an index needs no brackets. */
function respell(source: string): string {
  return source.replace(/(\\?)(\{\{.*?\}\})/gs, (_, backslash: string, tag: string) => {
    const bracketed = tag.replace(
      /'(?:\\'|[^'])*'|"(?:\\"|[^"])*"|(?<=[a-z\]][\w-]*\.)(\d+)(?![\w-])/gi,
      (text, index?: string) => (index ? `[${index}]` : text),
    )
    return backslash.repeat(2) + bracketed
  })
}

const NAME_POSITIONS = new Map(Object.entries({ regexExtract: 2, formData: 1, parseJson: 1 }))

function assignedBy({ name }: ForeignCall, isBlock: boolean): string | number | undefined {
  if (isBlock) return name === 'assign' || name === 'parseJson' ? 0 : undefined
  return name === 'val' ? 'assign' : NAME_POSITIONS.get(name)
}

/** `parameters` are the stub's transformerParameters. */
export function wiremockDialect(parameters: Value | undefined): Dialect {
  return {
    keepsBlockLines: true,
    helpers: new Map(Object.entries({ ...HELPERS, ...dateHelpers() })),
    blocks: BLOCKS,
    unknown: '""',
    truth,
    items: itemsOf,
    printed: (code) => (isList(code) ? call('concat', '"["', call('join', code, '", "'), '"]"') : code),
    respell,
    variables: { loops: ['each', 'arrayJoin', 'with'], assignedBy, outlastLoops: true },
    escapes: () => false,
    root([first, ...rest], translation) {
      if (rest.at(-2) === 'query') translation.differs('a repeated parameter prints as a list, not as its first value')
      if (first === 'request' || first === 'originalRequest') return requestValue(rest)
      if (first !== 'parameters') return undefined
      const value = valueAt(parameters, rest) ?? null
      return isScalar(value) ? literal(value) : call('parseJson', literal(stringifyJson(value)))
    },
  }
}
