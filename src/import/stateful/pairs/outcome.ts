import { child, mapOf, type Value, type ValueMap } from '../../../value/value.js'
import { wordsOf } from '../../../value/words.js'
import type { Seed } from '../items/seeds.js'
import { timeStyleOf } from '../items/times.js'
import type { Route } from '../model/route.js'
import { RESULTS, STATE } from '../names.js'
import { literal } from '../template-text.js'

/** What an action sets by its name alone: `archive` sets `archived`, `archived_at` and the status, of those that there are. */
export function outcomeOf({ steps, method }: Route, { stored, items: [first] }: Seed): ValueMap {
  const word = steps?.at(-1)?.word ?? ''
  const verb = word.replace(/^un(?=\w{3})/, '')
  const isDone = verb === word && method !== 'DELETE'
  const pastTense = new RegExp(`^${verb.replace(/[ey]$/, '')}.?ed$`)
  const isResult = (text: string): boolean => text === RESULTS[verb] || text === verb || pastTense.test(text)
  const entries = [...stored.fields].flatMap(([name, field]): [string, Value][] => {
    const words = wordsOf(name)
    if (field.type === 'boolean') return isResult(words.replace(/^is_/, '')) ? [[name, isDone]] : []
    const time = isDone && isResult(words.replace(/_at$/, '')) && timeStyleOf(name, field, child(first, name))
    if (time) return [[name, `{{now${time.format}}}`]]
    const states = STATE.test(words) && method !== 'DELETE' ? (field.choices ?? [RESULTS[word] ?? '']) : []
    const isState = (text: string): boolean => (isDone ? isResult(text) : text === RESULTS[word])
    const state = states.find((one) => isState(wordsOf(String(one))) && field.accepts(one))
    return state === undefined ? [] : [[name, literal(state)]]
  })
  return method === 'GET' ? {} : mapOf(entries)
}
