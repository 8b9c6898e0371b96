import { offsetOf } from '../../language/template/syntax.js'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { messageOf } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'
import { parseJson } from '../../value/parse-json.js'
import type { Value } from '../../value/value.js'

const json5 = loadOnDemand<typeof import('json5')>('json5')

/** Gives the values that json-server would send, in which NaN and Infinity are null. Throws ProblemsError. */
export function parseJson5(file: string, text: string): Value {
  try {
    return parseJson(JSON.stringify(json5().parse(text)))
  } catch (error) {
    const { lineNumber = 1, columnNumber = 1 } = error as { lineNumber?: number; columnNumber?: number }
    const offset = offsetOf(text, { line: lineNumber, column: columnNumber - 1 })
    const cause = messageOf(error).replace(/^JSON5: | at \d+:\d+$/g, '')
    throw new ProblemsError([problemAt(file, text, offset, `invalid JSON5: ${cause}`)])
  }
}
