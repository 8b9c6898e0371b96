import { createInterface } from 'node:readline'
import type { GeneratedPair } from '../../api/index.js'
import { tableLines } from '../output.js'

/** Lists the drafts and asks which to keep. It talks on stderr, so that --json stays alone on stdout. */
export async function pickPairs(drafts: GeneratedPair[]): Promise<GeneratedPair[]> {
  const rows = drafts.map(({ file, method, host = '', path, requests, warnings = [] }, index) => [
    String(index + 1),
    `${method} ${host}${path}`,
    String(requests),
    file,
    warnings.join('; '),
  ])
  process.stderr.write(`${tableLines(['#', 'PAIR', 'REQUESTS', 'FILE', ''], rows).join('\n')}\n`)
  const prompt = 'Which ones? Numbers such as 1 3-5, "all", or nothing for none: '
  const terminal = createInterface({ input: process.stdin, output: process.stderr, prompt })
  try {
    terminal.prompt()
    for await (const line of terminal) {
      const isChosen = parseChoice(line.trim(), drafts.length)
      if (isChosen) return drafts.filter((_, index) => isChosen(index + 1))
      process.stderr.write(`The numbers go from 1 to ${drafts.length}.\n`)
      terminal.prompt()
    }
    return []
  } finally {
    terminal.close()
  }
}

function parseChoice(text: string, count: number): ((number: number) => boolean) | undefined {
  if (/^(a|all|y|yes)$/i.test(text)) return () => true
  if (/^(n|no|none)$/i.test(text)) return () => false
  const ranges = (text.match(/[^\s,]+/g) ?? []).map((word) => {
    const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(word) ?? []
    return { first: Number(first), last: Number(last) }
  })
  if (!ranges.every(({ first, last }) => first >= 1 && first <= last && last <= count)) return undefined
  return (number) => ranges.some(({ first, last }) => first <= number && number <= last)
}
