const READ_AS_TEXT = /, not a string($|; write (it|them) as)|Implicit (map )?keys|^unknown key/
const TIGHT_COLON = /^([A-Za-z_$][\w-]*):(?!\/\/)([^\s,}]+)/

/** YAML reads `port:4300` as one word. Adds that cause to an error that points at such a word. */
export function withColonHint(message: string, text: string, offset: number): string {
  const found = READ_AS_TEXT.test(message) && TIGHT_COLON.exec(text.slice(offset, offset + 80))
  return found ? `${message.split(';', 1)[0]}; put a space after the colon, as in ${found[1]}: ${found[2]}` : message
}
