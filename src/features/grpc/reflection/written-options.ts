// protobufjs rounds the numbers in options, and garbles the escapes in their strings. So they are read again here.

export interface WrittenOption {
  /** As in `deprecated` or `(shop.limits).most`. */
  name: string
  /** As it stands in the file, which is also how protobuf's text format has it. */
  value: string
}

const TOKEN = /\/\/.*|\/\*[\s\S]*?\*\/|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w.+-]+|\S)/g
const NAMED_BLOCKS = ['message', 'enum', 'service', 'rpc', 'oneof', 'group']

/** The options in a file that parses, by what they are on: `.Order.id` is a field, and the empty name is the file. */
export function writtenOptions(text: string): Map<string, WrittenOption[]> {
  const tokens = Array.from(text.matchAll(TOKEN), ([, token]) => token ?? []).flat()
  const options = new Map<string, WrittenOption[]>()
  let at = 0

  /** Takes the tokens before the first of these that is outside any brackets. */
  function takeUntil(...ends: string[]): string[] {
    const start = at
    for (let depth = 0; at < tokens.length; at++) {
      const token = tokens[at] ?? ''
      if (depth === 0 && ends.includes(token)) break
      depth += Number(token === '{' || token === '[') - Number(token === '}' || token === ']')
    }
    return tokens.slice(start, at)
  }

  function readOption(owner: string, ...ends: string[]): void {
    at++
    const name = takeUntil('=').join('')
    at++
    options.set(owner, [...(options.get(owner) ?? []), { name, value: takeUntil(...ends).join(' ') }])
  }

  /** The fields of a oneof are named from the message around it, and so `scope` may not be `owner`. */
  function readBlock(owner: string, scope: string): void {
    for (; at < tokens.length && tokens[at] !== '}'; at++) {
      if (tokens[at] === 'option') {
        readOption(owner, ';')
        continue
      }
      const head = takeUntil(';', '[', '{')
      const member = `${scope}.${head[head.indexOf('=') - 1] ?? ''}`
      if (tokens[at] === '[') {
        while (at < tokens.length && tokens[at] !== ']') readOption(member, ',', ']')
      } else if (tokens[at] === '{') {
        const keyword = head.findIndex((token) => NAMED_BLOCKS.includes(token))
        const inner = keyword === -1 ? scope : `${scope}.${head[keyword + 1]}`
        at++
        readBlock(inner, head[keyword] === 'oneof' ? scope : inner)
      }
    }
  }

  readBlock('', '')
  return options
}
