import { messageOf, orNothing, TextError } from '../../system/errors.js'
import { Template } from '../template/template.js'
import type { Name } from './names.js'

/** `render("…")` in a condition. A template that fails for a request gives nil, so another response answers. */
export function renderedName(source: string, offset: number, given: readonly string[]): Name & { stateKeys: string[] } {
  try {
    const template = new Template(source, undefined, undefined, given)
    const { errors, rootErrors, partials, needsBody, stateKeys } = template.inspection
    const [error] = [...errors, ...rootErrors]
    if (error) throw error
    if (partials.length > 0) throw new Error('a condition has no partials')
    const evaluate = template.evaluator({})
    const read: Name['read'] = (context) => orNothing(() => evaluate(context))
    return { text: `render(${JSON.stringify(source)})`, read, needsBody: needsBody || given.length > 0, stateKeys }
  } catch (error) {
    throw new TextError(messageOf(error), offset)
  }
}
