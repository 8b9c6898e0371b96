import type { Program } from 'acorn'
import { messageOf, TextError } from '../../system/errors.js'
import { loadOnDemand } from '../../system/load-on-demand.js'

const acorn = loadOnDemand<typeof import('acorn')>('acorn')

/** Parses an ES or a CommonJS module, and runs none of it. Throws TextError. */
export function parseModule(text: string): Program {
  const errors: TextError[] = []
  for (const sourceType of ['module', 'commonjs'] as const) {
    try {
      return acorn().parse(text, { ecmaVersion: 'latest', sourceType })
    } catch (error) {
      const message = `SyntaxError: ${messageOf(error).replace(/ \(\d+:\d+\)$/, '')}`
      errors.push(new TextError(message, (error as { pos?: number }).pos ?? 0))
    }
  }
  // The reading that got further is the one that was meant.
  throw errors.reduce((a, b) => (b.offset > a.offset ? b : a))
}

export function syntaxErrorIn(text: string): TextError | undefined {
  try {
    parseModule(text)
    return undefined
  } catch (error) {
    return error as TextError
  }
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length
}
