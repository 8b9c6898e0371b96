import { type ParseErrorCode, printParseErrorCode } from 'jsonc-parser'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { messageOf, orNothing, TextError } from '../../system/errors.js'
import { buildValue, parseJson } from '../../value/parse-json.js'
import type { Value } from '../../value/value.js'

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|\/\/[^\n]*|\/\*.*?\*\/|[[\]{}]/gs

/**
 * JSON as Java's Jackson reads it for WireMock: comments and single quotes are allowed, of a repeated key the last
 * counts, and whatever follows the first value is not looked at. Throws ProblemsError.
 */
export function parseLooseJson(file: string, text: string): Value {
  try {
    return parseJson(text)
  } catch {
    const tidy = firstValue(text)
    try {
      return buildValue(tidy, { allowTrailingComma: true, allowEmptyContent: true, onError: refuse })
    } catch (error) {
      const offset = error instanceof TextError ? error.offset : 0
      throw new ProblemsError([problemAt(file, tidy, offset, `invalid JSON: ${messageOf(error)}`)])
    }
  }
}

function refuse(code: ParseErrorCode, offset: number): never {
  const words = printParseErrorCode(code).split(/(?=[A-Z])/)
  throw new TextError(words.join(' ').toLowerCase(), offset)
}

function firstValue(text: string): string {
  let [tidy, copied, depth] = ['', 0, 0]
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.startsWith("'") || (token.startsWith('"') && token.includes("\\'"))) {
      const inner = token.slice(1, -1).replace(/\\.|"/gs, (part) => ({ '"': '\\"', "\\'": "'" })[part] ?? part)
      tidy += `${text.slice(copied, index)}"${inner}"`
      copied = index + token.length
    } else if (token === '{' || token === '[') {
      depth++
    } else if ((token === '}' || token === ']') && --depth === 0) {
      return tidy + text.slice(copied, index + 1)
    }
  }
  return tidy + text.slice(copied)
}

/** Undefined if the text is not even such JSON. */
export function looseJsonIn(text: string): Value | undefined {
  return orNothing(() => parseLooseJson('', text))
}
