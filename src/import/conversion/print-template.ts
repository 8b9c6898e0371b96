/** Text to give out as it is, or a whole `{{tag}}`. */
export type Piece = string | { tag: string; isBlock?: boolean }

/** An empty comment, which keeps its neighbours apart. */
const SEPARATOR = '{{!}}'

/** Writes a template that gives out exactly these texts, whatever braces, backslashes and blank lines they have. */
export function printTemplate(pieces: Piece[]): string {
  const parts = joinTexts(pieces).flatMap(quoteBraces)
  const printed = parts.map((part, index) => {
    const [before, after] = [parts[index - 1], parts[index + 1]]
    if (typeof part === 'string') return after && part.endsWith('\\') ? `${part}\\` : part
    const [textBefore, textAfter] = [before, after].map((text = '') => (typeof text === 'string' ? text : 'tag'))
    // Handlebars drops the line of a block tag that stands alone, and reads "}}}" as one token.
    const standsAlone = part.isBlock && !textBefore?.split('\n').at(-1)?.trim() && !textAfter?.split('\n')[0]?.trim()
    const losesText = standsAlone && (before !== undefined || after !== undefined)
    return losesText || textAfter?.startsWith('}') ? part.tag + SEPARATOR : part.tag
  })
  return printed.join('')
}

function joinTexts(pieces: Piece[]): Piece[] {
  const joined: Piece[] = []
  for (const piece of pieces) {
    const last = joined.at(-1)
    if (typeof piece === 'string' && typeof last === 'string') joined[joined.length - 1] = last + piece
    else if (piece !== '') joined.push(piece)
  }
  return joined
}

function quoteBraces(piece: Piece, index: number, all: Piece[]): Piece[] {
  if (typeof piece !== 'string') return [piece]
  return piece
    .split(index < all.length - 1 ? /(\{{2,}|\{$)/ : /(\{{2,})/)
    .map((text, place) => (place % 2 === 1 ? { tag: `{{"${text}"}}` } : text))
    .filter((part) => part !== '')
}
