import { entriesOf, isMap, type Path, type Value, type ValueMap } from '../../value/value.js'

/** Each response of a pair as it is written, with its place. */
export function writtenResponses({ response, responses }: ValueMap): [Path, Value | undefined][] {
  if (!isMap(responses)) return [[['response'], response]]
  return entriesOf(responses).map(([name, one]) => [['responses', name], one])
}
