import { toYaml } from '../../authoring/to-yaml.js'
import { fixedReply, JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import type { Reply } from '../../engine/respond/responder.js'
import { pacer } from '../../system/pacer.js'
import { stringifyJson } from '../../value/stringify-json.js'
import type { Value } from '../../value/value.js'

export const OK = { ok: true }

/** An answer that its handler has written out itself, piece by piece or as YAML. */
export class Written<Json> {
  /** Only for the compiler, which holds it to the operation's answer. */
  declare readonly json: Json

  constructor(readonly reply: Reply) {}
}

export function writtenAs<Json>(type: string, body: Reply['body']): Written<Json> {
  const head = { status: 200, headers: { 'Content-Type': type } }
  return new Written(typeof body === 'string' ? fixedReply(head, body) : { ...head, body })
}

export function inFormat(format: string | undefined, value: Value): Value | Written<Value> {
  return /^ya?ml$/.test(format ?? '') ? writtenAs('application/yaml; charset=utf-8', toYaml(value)) : value
}

const CHUNK_SIZE = 64 * 1024

/**
 * A JSON list, shaped piece by piece so that a long history is never one huge string, and others are answered meanwhile.
 * With `lines`, each item is a line of its own, and nothing is around them.
 */
export function jsonList<Item, Shown>(
  items: Item[],
  show: (item: Item) => Shown,
  { lines = false } = {},
): Written<Shown[]> {
  async function* chunks(): AsyncGenerator<string> {
    const pace = pacer()
    let text = lines ? '' : '['
    for (const [index, item] of items.entries()) {
      const written = stringifyJson(show(item))
      text += lines ? `${written}\n` : `${index > 0 ? ',' : ''}${written}`
      await pace()
      if (text.length < CHUNK_SIZE) continue
      yield text
      text = ''
    }
    yield lines ? text : `${text}]`
  }
  return writtenAs(lines ? 'application/x-ndjson' : JSON_TYPE, chunks())
}
