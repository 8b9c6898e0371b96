import type { CallViewer } from '../../engine/hooks/call-view.js'
import { parseJson } from '../../value/parse-json.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, type Value } from '../../value/value.js'

const QUERY_START = /^\s*(\{\s*[\w.#]|#|(query|mutation|subscription|fragment)\b)/
const LONGEST_QUERY = 100_000

export const viewGraphql: CallViewer = ({ parameters, body, headers }) => {
  const query = /^application\/graphql(;|$)/i.test(headers['content-type'] ?? '') ? body : parameters.query
  if (typeof query !== 'string' || query.length > LONGEST_QUERY || !QUERY_START.test(query) || !query.includes('}'))
    return undefined
  return {
    // Worked out only for the call that is open, not for each row of the list.
    get parts() {
      const { variables = {} } = parameters
      const text = typeof variables === 'string' ? variables : stringifyJson(variables)
      return {
        'GraphQL query': query.trim().includes('\n') ? query : indentedQuery(query),
        Variables: /^(\{\}|null)$/.test(text) ? '' : text,
      }
    },
    errors: { title: 'GraphQL error', in: errorsIn },
  }
}

/** Breaks a one-line query at the braces of its selections, and between their fields. */
function indentedQuery(query: string): string {
  const lines = ['']
  let [depth, inArguments, previous] = [0, 0, '']
  const append = (token: string): void => void lines.push(`${lines.pop()}${token}`)
  const startLine = (token: string): void => void lines.push('  '.repeat(Math.min(depth, 40)) + token)
  for (const [written, token = ''] of query
    .trim()
    .matchAll(/\s*("(?:[^"\\]|\\.)*"|\.{3}\s*(?:on\s+)?\w*|[@$]?\w+|\S)/g)) {
    inArguments += token === '(' ? 1 : 0
    if (inArguments > 0) append(written)
    else if (token === '{') append(lines.at(-1) === '' ? '{' : ' {')
    else if (token === '}') depth = Math.max(0, depth - 1)
    else if (/^[\w.]/.test(token) && previous !== ':' && (depth > 0 || previous === '}')) startLine(token)
    else if (token !== ',') append(written)
    if (inArguments === 0 && token === '{') depth++
    if (inArguments === 0 && token === '}') startLine('}')
    inArguments = Math.max(0, inArguments - (token === ')' ? 1 : 0))
    previous = token
  }
  return lines.join('\n')
}

function errorsIn(body: string): Value[] {
  try {
    const errors = body.includes('"errors"') && child(parseJson(body), 'errors')
    return Array.isArray(errors) ? errors.map((error) => child(error, 'message') ?? error) : []
  } catch {
    return []
  }
}
