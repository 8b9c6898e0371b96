import { keepingRecent } from './recent.js'

/** A name in lower case with `_` between its words. Its own underscores all stay. */
export function snakeCase(name: string): string {
  const parted = name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_')
  return parted.toLowerCase().replace(/\W/g, '_')
}

/** A name in lower case with one `_` between its words and none around them, whatever its own style. */
export const wordsOf = keepingRecent(5000, (name) => snakeCase(name).replace(/_+/g, '_').replace(/^_|_$/g, ''))
