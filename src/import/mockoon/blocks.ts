import type { Piece } from '../conversion/print-template.js'
import { type Code, call } from '../conversion/template-code.js'
import type { BlockTranslation } from '../conversion/template-translation.js'

const repeat: BlockTranslation = (foreign, { program }, translation) => {
  const counts = foreign.positional()
  const commas = foreign.fixed('comma') === false ? [] : ['commas=true']
  return translation.block('repeat', [...counts, ...commas], translation.inside(program))
}

/** Each case becomes an `if`, and the default an `unless`. */
const choose: BlockTranslation = (foreign, { program }, translation) => {
  const subject = translation.repeatable(foreign.code(0))
  const tests: Code[] = []
  return program.body.flatMap((node): Piece[] => {
    const branch = node.type === 'BlockStatement' ? (node as hbs.AST.BlockStatement) : undefined
    if (branch?.path.original === 'case') {
      const test = call('eq', subject, translation.call(branch).code(0))
      if (tests.includes(test)) return []
      tests.push(test)
      return translation.block('if', [test], translation.insideIf(test, branch.program))
    }
    if (branch?.path.original !== 'default') return translation.inside({ ...program, body: [node] })
    const anyCase = tests.length > 1 ? call('or', ...tests) : (tests[0] ?? 'false')
    return translation.block('unless', [anyCase], translation.insideIf(call('not', anyCase), branch.program))
  })
}

export const MOCKOON_BLOCKS = new Map(Object.entries({ repeat, switch: choose }))
