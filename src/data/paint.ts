const CODES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] }

export type Style = keyof typeof CODES
export type Paint = (style: Style, text: string) => string

export const plain: Paint = (_, text) => text

/** Colours text for a terminal, and leaves it alone for a file or a pipe. NO_COLOR and FORCE_COLOR overrule. */
export function painterFor(stream: NodeJS.WriteStream): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env
  const usesColour = !NO_COLOR && (FORCE_COLOR === undefined ? stream.isTTY && TERM !== 'dumb' : FORCE_COLOR !== '0')
  return usesColour ? (style, text) => `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : plain
}

export function statusStyle(status: number | null): Style {
  if (status === null || status >= 500) return 'red'
  return status >= 400 ? 'yellow' : 'green'
}
