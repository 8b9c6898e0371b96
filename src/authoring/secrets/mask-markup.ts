import { escapeXml } from '../../value/escape-xml.js'
import { MASK, type Masker, maskEncoded } from './masker.js'
import { withoutEntities } from './unescape.js'

const PIECE = new RegExp(
  [
    /(?<opening><(?<code>script|style)\b[^<>]*>)(?<source>.*?)(?=<\/\k<code>|$)/,
    /<!\[CDATA\[(?<data>.*?)(?:\]\]>|$)/,
    /(?<remark><!--.*?(?:-->|$)|<[!?][^<>]*>)/,
    /<(?<element>[a-z_][\w:.-]*)(?:\s(?:"[^"]*"|'[^']*'|[^<>"']){0,2000})?\/?>/,
    /(?<closing><\/[^<>]*>)/,
    /[^<]+/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gis',
)
/** A field as two elements, as in a property list or `<name>password</name><value>…</value>`. */
const NAME_THEN_VALUE =
  /(?<before><(?:\w+:)?(?:name|key)>(?<label>[^<]{1,60})<\/[\w:]+>(?:\s*<(?:\w+:)?(?:value|string)>){1,2})(?<value>[^<]+)(?=<\/)/gi
const VALUE_THEN_NAME =
  /(?<before><(?!\/)[^<>]{1,200}>\s*<(?:\w+:)?value>)(?<value>[^<]+)(?<after><\/[\w:]+>\s*<(?:\w+:)?(?:name|key)>(?<label>[^<]{1,60})<)/gi
const ATTRIBUTE = /(?<=\s)([\w:.-]+)(\s*=\s*)("[^"]*"|'[^']*'|[^\s"'>]+)/g
/** HTML's own elements have a label or a hint as their text, whatever they are named. */
const SHOWS_A_LABEL = /^(a|button|label|option|select|div|span|input|meta)$/i

const escaped = (text: string): string => escapeXml(text, /[&<>"']/g)
const unquoted = (value: string): string => (/^["']/.test(value) ? value.slice(1, -1) : value)

/** XML and HTML: elements and attributes with a secret name, and fields such as `<input name="csrf" value="…">`. */
export function maskMarkup(text: string, masker: Masker): string {
  /** The names that the text at hand goes by: its element's, and that element's `name`. */
  let names: string[] = []
  const isSecret = (value: string): boolean => names.some((name) => masker.isSecret(name, value.trim()))
  const maskLabelled = (whole: string, ...rest: unknown[]): string => {
    const { before = '', label = '', value = '', after = '' } = rest.at(-1) as Record<string, string | undefined>
    return masker.isSecret(label, withoutEntities(value).trim()) ? before + MASK + after : whole
  }
  return text
    .replace(NAME_THEN_VALUE, maskLabelled)
    .replace(VALUE_THEN_NAME, maskLabelled)
    .replace(PIECE, (piece: string, ...rest) => {
      const { opening, source = '', remark, data, element, closing } = rest.at(-1) as Record<string, string | undefined>
      if (opening) return maskTag(opening, masker) + masker.inner(source, /json/i.test(opening) ? 'json' : 'script')
      if (remark)
        return remark.replace(
          /^(<!--|<.)(.*?)(-->|\??>|)$/s,
          (_, start, inside, end) => start + masker.inner(inside, 'text') + end,
        )
      if (data !== undefined)
        return piece.replace(`[CDATA[${data}`, () => `[CDATA[${isSecret(data) ? MASK : masker.inner(data)}`)
      if (element || closing) {
        const hasText = element && !piece.endsWith('/>') && !SHOWS_A_LABEL.test(element)
        // The text of <password><value>…</value></password> goes by the outer name.
        names = !hasText ? [] : /^(\w+:)?(value|string)$/i.test(element) ? names : [element, labelOf(piece)]
        return element ? maskTag(piece, masker) : piece
      }
      const plain = withoutEntities(piece)
      return isSecret(plain) ? piece.replace(piece.trim(), MASK) : maskEncoded(piece, plain, escaped, masker)
    })
}

function labelOf(tag: string): string {
  return unquoted([...tag.matchAll(ATTRIBUTE)].find(([, name = '']) => /^(name|key)$/i.test(name))?.[3] ?? '')
}

function maskTag(tag: string, masker: Masker): string {
  return tag.replace(ATTRIBUTE, (whole, name: string, equals: string, written: string) => {
    if (name.startsWith('xmlns')) return whole
    const value = unquoted(written)
    const plain = withoutEntities(value)
    const quote = value === written ? '' : written[0]
    const isSecret = masker.isSecret(/^(value|content)$/i.test(name) ? labelOf(tag) : name, plain)
    return `${name}${equals}${quote}${isSecret ? MASK : maskEncoded(value, plain, escaped, masker)}${quote}`
  })
}
