import { wordsOf } from '../../../value/words.js'
import { VERBS } from '../names.js'
import { isSameModel, resembles, type Shape } from '../shape.js'
import { addressOf, otherAddressOf, ownIdOf } from './address.js'
import { guessItemPath } from './envelopes.js'
import { type Collection, hiddenField } from './model.js'
import { parametersAbove, type Step } from './route.js'
import type { Site } from './sites.js'

/** Whether another path serves the same items, as `/customers/{id}/orders` does beside `/orders`. */
export function isSiteOf({ noun, item, per, steps, address }: Collection, site: Site, shown: Shape): boolean {
  const isAbove = ({ key }: Step): boolean => site.above.some((step) => step.key === key)
  const hasPer = per.every(isAbove)
  const isNamesake = noun === site.noun
  const list = steps.findLast(({ word }) => word !== '')?.key
  const isBelow = site.steps.at(-2)?.key === list && !site.id
  if (!hasPer || !(isSameModel(item, shown) || ((isNamesake || isBelow) && !site.id && resembles(item, shown))))
    return false
  // The hooks of a repository and those of an organisation are alike, and not the same.
  const isWithin = parametersAbove(steps).every(isAbove)
  if (site.id) return isWithin && isNamesake && addressAt(site, shown, site.id) === address
  const isSearch = site.steps.some(({ word }) => VERBS.list.test(word))
  const hasOwnParent = site.above.length > per.length
  return isNamesake ? isWithin || site.above.length === per.length : isWithin && (isBelow || isSearch || hasOwnParent)
}

/** The field that a site's paths go by. */
export function addressAt({ noun, onItem, onList }: Site, item: Shape, id: Step): string | undefined {
  const parameter = id.parameter ?? ''
  const declared = onItem.flatMap(({ operation }) => operation.parameters).find(({ name }) => name === parameter)
  const own = addressOf(item, noun, parameter, declared?.schema.resolved.get('type').text)
  if (own !== undefined) return own
  // A client that chooses the id has no need to be shown it. Otherwise, the answer to a POST may have it.
  if (onItem.some(({ method }) => method === 'PUT') && !onList.some(({ method }) => method === 'POST'))
    return hiddenField(wordsOf(parameter) || 'id')
  const made = onList.find(({ method }) => method === 'POST')?.answer
  return made && ownIdOf(made.at(guessItemPath(made, noun)) ?? made, noun)
}

export function otherAddressAt({ id, onItem }: Site, item: Shape, address: string): string | undefined {
  const declared = onItem.flatMap(({ operation }) => operation.parameters).find(({ name }) => name === id?.parameter)
  const texts = [
    id?.parameter,
    declared?.schema.parent?.get('description').text,
    declared?.schema.get('description').text,
  ]
  return texts.map((text = '') => otherAddressOf(item, address, text)).find(Boolean)
}
