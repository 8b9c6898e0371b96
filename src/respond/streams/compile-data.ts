import { stringifyJson } from '../../data/stringify-json.js'
import { isScalar, type Path, type Value } from '../../data/value.js'
import type { Destination } from '../../template/escape.js'
import type { Render } from '../../template/expression.js'
import type { ResponseTools } from '../response-tools.js'

/** The content of a chunk, event or message: text stays text, and a map or list becomes JSON. */
export function compileData(written: Value, at: Path, tools: ResponseTools, destination?: Destination): Render {
  if (isScalar(written)) return tools.text(written, at, destination)
  const value = tools.value(written, at)
  return (scene) => stringifyJson(value(scene))
}
