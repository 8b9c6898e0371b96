import {
  boolCoreTag,
  defineMappingTag,
  defineScalarTag,
  FAILSAFE_SCHEMA,
  loadAll,
  NOT_RESOLVED,
  nullCoreTag,
} from 'js-yaml'
import type { Format } from '../source/format.js'
import { parseSource, type SourceFile } from '../source/source-file.js'
import { yamlFormat } from '../source/yaml-format.js'
import { isJsonNumber, numberFromText } from '../value/number.js'
import { child, isScalar, MAX_NESTING, setKey, type Value, type ValueMap } from '../value/value.js'

const numberTag = defineScalarTag('tag:yaml.org,2002:float', {
  implicit: true,
  implicitFirstChars: [...'-0123456789'],
  resolve: (source) => (isJsonNumber(source) ? numberFromText(source) : NOT_RESOLVED),
  identify: () => false,
})

const mapTag = defineMappingTag<ValueMap>('tag:yaml.org,2002:map', {
  create: () => ({}),
  addPair(map, key, value) {
    // A key such as `True` or `~` has lost its spelling by now.
    if (!isScalar(key) || key === null || typeof key === 'boolean' || key === '<<') return 'left to the usual parser'
    setKey(map, String(key), value as Value)
    return ''
  },
  has: (map, key) => Object.hasOwn(map, String(key)),
  keys: Object.keys,
  get: (map, key) => child(map, String(key)),
  identify: () => false,
})

const schema = FAILSAFE_SCHEMA.withTags(nullCoreTag, boolCoreTag, numberTag, mapTag)

/**
 * Gives the same values as `yamlFormat`, in a fraction of its time and memory. Aliases, merges and mistakes are left to
 * that one, which bounds them and explains them.
 */
const largeYamlFormat: Format = {
  parse(text) {
    // A no-break space after a key would be taken for a part of the text.
    if (/^ *[^\s:]+:\u00a0/m.test(text)) return yamlFormat.parse(text)
    try {
      return loadAll(text, { schema, maxAliases: 0, maxDepth: MAX_NESTING }) as Value[]
    } catch {
      return yamlFormat.parse(text)
    }
  },
  locator: yamlFormat.locator,
}

const LONGEST_SMALL_FILE = 2 ** 16

/** Like `parseSource`, for a file that may be a description of many megabytes. Throws ProblemsError. */
export function parseLargeSource(file: string, text: string): SourceFile {
  const isLargeYaml = text.length > LONGEST_SMALL_FILE && !/\.(json|har)$/i.test(file)
  return parseSource(file, text, isLargeYaml ? largeYamlFormat : undefined)
}
