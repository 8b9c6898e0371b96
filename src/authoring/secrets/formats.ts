import { isMarkupType } from '../../request/media-type.js'
import { maskCsv } from './mask-csv.js'
import { maskJson } from './mask-json.js'
import { maskMarkup } from './mask-markup.js'
import { maskScript } from './mask-script.js'
import { isJson, maskForm, maskText } from './mask-text.js'
import { maskYaml } from './mask-yaml.js'
import type { Format, Masker } from './masker.js'

export const FORMATS: Record<Format, (text: string, masker: Masker) => string> = {
  json: maskJson,
  markup: maskMarkup,
  script: maskScript,
  form: maskForm,
  csv: maskCsv,
  yaml: maskYaml,
  text: maskText,
}

/** Servers mislabel bodies, so the text counts for more than its media type. */
export function formatOf(text: string, mediaType = ''): Format {
  const hasLooseKeys = /^[\s[]*\{\s*['\w$]/.test(text)
  if (/^\s*[{[]/.test(text) && !hasLooseKeys && (/json/.test(mediaType) || isJson(text))) return 'json'
  if (/yaml$/.test(mediaType)) return 'yaml'
  if (/(java|ecma)script|^text\/css$/.test(mediaType)) return 'script'
  if (/^\s*<[a-z?!]/i.test(text) || (isMarkupType(mediaType) && text.includes('</'))) return 'markup'
  if (/csv$|tab-separated/.test(mediaType)) return 'csv'
  // The padding of base64 would pass for a field with no value.
  if (/^[\w+/-]+==?\s*$/.test(text)) return 'text'
  const isForm = /^[\w.%[\]-]+=[^\s"'<>(){}]*\s*$/.test(text) && !text.includes('&&')
  return isForm || (mediaType === 'application/x-www-form-urlencoded' && /^[^\s=]+=/.test(text)) ? 'form' : 'text'
}
