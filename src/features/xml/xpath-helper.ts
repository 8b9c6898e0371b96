import { type Helper, isTruthy } from '../../language/template/helper.js'
import { rootPartOf } from '../../request/root-part.js'
import { keepingRecent } from '../../value/recent.js'
import { toText } from '../../value/stringify-json.js'
import { child, type ValueMap, valueAt } from '../../value/value.js'
import { readXml, refuseIfUnsafe } from './document.js'
import { namespacesIn } from './fields.js'
import { compileXPath, type XPath } from './xpath.js'

const MOST_QUERIES = 200
const NO_PAIR: ValueMap = {}
const compilers = new WeakMap<ValueMap, (query: string) => XPath>()

/** Prefixes mean what the pair's request says under `namespaces`. */
function compilerFor(pair: ValueMap): (query: string) => XPath {
  const known = compilers.get(pair)
  if (known) return known
  const namespaces = namespacesIn(child(pair, 'request') ?? valueAt(pair, ['requests', 'default']))
  const compiler = keepingRecent(MOST_QUERIES, (query) => compileXPath(query, namespaces))
  compilers.set(pair, compiler)
  return compiler
}

export const xpathHelper: Helper = {
  arity: [2, 2],
  named: ['all', 'markup'],
  run([input, query], { definition = NO_PAIR, request }, { all, markup }) {
    const root = rootPartOf(request)
    const text = root && input === request.body ? root.text : toText(input)
    refuseIfUnsafe(text)
    const { document } = readXml(text)
    const results = document
      ? compilerFor(definition)(toText(query)).select(document, isTruthy(markup) ? 'markup' : 'text')
      : []
    return isTruthy(all) ? results : results[0]
  },
  check: ([, query]) => void (query !== undefined && compileXPath(toText(query), {})),
}
