import { call, literal, member, withDefault } from '../conversion/template-code.js'
import type { Dialect, HelperTranslation } from '../conversion/template-translation.js'
import { MOCKOON_BLOCKS } from './blocks.js'
import type { Effects } from './effects.js'
import { DATE_HELPERS } from './helpers/date-helpers.js'
import { RANDOM_HELPERS } from './helpers/random-helpers.js'
import { stateHelpers } from './helpers/state-helpers.js'
import { VALUE_HELPERS } from './helpers/value-helpers.js'
import { below, valueIn } from './helpers/value-in.js'
import { jsonStandIn } from './stand-in.js'
import { bodyField } from './value-path.js'

const NOT_ESCAPED = /^(body|queryParam|data|base64.*)$/

const named =
  (root: string, change = (name: string): string => name): HelperTranslation =>
  (foreign) =>
    withDefault(member(root, [change(foreign.fixedText(0))]), foreign.optional(1))

const query: HelperTranslation = (foreign) => valueIn(below('request.query'), foreign)
const parsedBody: HelperTranslation = (foreign, translation) => {
  translation.differs('null prints as nothing, and a default also replaces null and empty text')
  return valueIn(
    (keys) =>
      member(
        bodyField(keys, (reason) => translation.differs(reason)),
        keys,
      ),
    foreign,
  )
}

const REQUEST_HELPERS: Record<string, HelperTranslation> = {
  body: (foreign, translation) => (foreign.count === 0 ? 'request.body' : parsedBody(foreign, translation)),
  bodyRaw: parsedBody,
  queryParam: query,
  queryParamRaw: query,
  queryParams: () => 'request.query',
  urlParams: () => 'request.params',
  headers: () => 'request.headers',
  urlParam(foreign, translation) {
    const name = foreign.fixedText(0)
    if (name !== 'wildcard0') return member('request.params', [name])
    translation.differs('a wildcard gives its segments with slashes between them, not commas')
    return call('default', 'request.params.wildcard0', 'request.params.[*]')
  },
  header: named('request.headers', (name) => name.toLowerCase()),
  cookie: named('request.cookies'),
  method: () => 'request.method',
  hostname: () => member(call('split', 'request.headers.host', '":"'), ['0']),
}

const FIXED_HELPERS = Object.entries({ ...VALUE_HELPERS, ...RANDOM_HELPERS, ...DATE_HELPERS, ...REQUEST_HELPERS })

/** `replaced` are helpers that take the place of the usual ones. */
export function mockoonDialect(
  prefix: string,
  effects: Effects,
  replaced: Record<string, HelperTranslation> = {},
): Dialect {
  const baseUrl: HelperTranslation = () =>
    prefix ? call('concat', 'request.origin', literal(`/${prefix}`)) : 'request.origin'
  return {
    keepsBlockLines: false,
    helpers: new Map([...FIXED_HELPERS, ...Object.entries({ ...stateHelpers(effects), baseUrl, ...replaced })]),
    blocks: MOCKOON_BLOCKS,
    variables: {
      loops: ['each', 'repeat'],
      assignedBy: ({ name }) => (name === 'setVar' ? 0 : undefined),
      outlastLoops: false,
    },
    unknown: '""',
    standIn: jsonStandIn,
    escapes: (name) => !NOT_ESCAPED.test(name),
  }
}
