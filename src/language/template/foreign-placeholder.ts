import { requestPathFor } from './name-advice.js'

/** As in JavaScript and shells, in Ruby, in ERB and EJS, and with single braces. */
const PLACEHOLDER = /[$#]\{\s*([\w.-]+)\s*\}|<%=\s*([\w.-]+)\s*%>|(?<!\{)\{([\w-]+\.[\w.-]+)\}(?!\})/g

/** The first placeholder of another template language that names something which a template here has too. */
export function foreignPlaceholder(
  text: string,
  paramNames: readonly string[],
): { written: string; meant: string } | undefined {
  // Inside longer text, such as a link, {id} may well be meant.
  const whole = /^(?::([\w-]+)|\{([\w-]+)\})$/.exec(text)
  for (const [written, ...groups] of whole ? [whole] : text.matchAll(PLACEHOLDER)) {
    const name = groups.find(Boolean) ?? ''
    const parts = name.split('.')
    const inRequest = paramNames.includes(name) ? ['params', name] : parts.length > 1 && requestPathFor(parts)
    if (inRequest) return { written, meant: `request.${inRequest.join('.')}` }
    if (/^(state|fixtures|variables)\./.test(name)) return { written, meant: name }
  }
  return undefined
}
