import { pairFileName } from '../../authoring/endpoint.js'
import { slug } from '../../authoring/file-names.js'
import { groupBy } from '../../value/group-by.js'
import { child, entriesOf, isMap, isScalar, type Value, valueAt } from '../../value/value.js'
import type { ConvertedStub } from './convert-stub.js'

/** The id that WireMock's recorder puts at the end of a file's name. */
const RECORDED_ID = /[-_][\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i
const REST_OF_ID = /(?<=^[\da-f]{8})(-[\da-f]{4}){3}-[\da-f]{12}$/i
const MOST_WORDS = 3

/** A file name for each stub. Stubs that would share one get what tells them apart, such as a state or a parameter. */
export function pairNames(stubs: ConvertedStub[]): Map<ConvertedStub, string> {
  return new Map(
    [...groupBy(stubs, plainName)].flatMap(([name, group]) => {
      const traits = group.map(traitsOf)
      const shared = new Set(traits[0]?.filter((trait) => traits.every((own) => own.includes(trait))))
      return group.map((stub, index): [ConvertedStub, string] => {
        const own = traits[index]?.filter((trait) => !shared.has(trait)).slice(0, MOST_WORDS) ?? []
        return [stub, [name, ...own].join(' ')]
      })
    }),
  )
}

function plainName({ stub: { fileName, isAlone }, description, request }: ConvertedStub): string {
  const file = fileName?.replace(RECORDED_ID, '')
  if (description?.match(/[\p{L}\p{N}]/u)) {
    const folder = isAlone ? file?.replace(/[^/]*$/, '') : file && `${file}/`
    return (folder ?? '') + slug(description)
  }
  if (file && isAlone) return file
  const method = typeof request.method === 'string' ? request.method : 'any'
  const words = pathWords(request.path)
  if (!file) return pairFileName(method, `/${words.join('/')}`)
  // The end of a path says most, from a word that is no id.
  const start = words.findLastIndex((word, index) => index <= words.length - MOST_WORDS && !/\d/.test(word))
  return `${file}/${slug([method, ...words.slice(Math.max(start, 0)).map((word) => word.replace(REST_OF_ID, ''))].join(' '))}`
}

/** The segments of a path, or the plain ones of a regex. */
function pathWords(path: Value | undefined): string[] {
  if (typeof path === 'string') return path.replace(/\*$/, '').split('/').filter(Boolean)
  return String(child(path, '$regex')).match(/(?<=\/)[a-z][\w-]*/gi) ?? []
}

function traitsOf({ request, conditions, rest, isSwitchedOff }: ConvertedStub): string[] {
  if (isSwitchedOff) return []
  const { method, path, namespaces, ...fields } = request
  const status = valueAt(rest, ['response', 'status']) ?? valueAt(rest, ['responses', 'matched', 'status'])
  const urlWords = conditions?.urls?.replace(/\\\w|\[[^\]]*\]|\{[^}]*\}/g, ' ').match(/\w{2,}/g) ?? []
  const traits = [
    conditions?.state?.[1] ?? [],
    pathWords(path),
    urlWords,
    valuesIn(fields),
    status === 200 ? [] : String(status),
  ]
  return [...new Set(traits.flat().map((trait) => slug(trait.slice(0, 24), '')))].filter(Boolean)
}

function valuesIn(pattern: Value, name = ''): string[] {
  if (isScalar(pattern)) return [typeof pattern === 'string' || typeof pattern === 'number' ? String(pattern) : name]
  if (!isMap(pattern)) return pattern.flatMap((item) => valuesIn(item, name))
  return entriesOf(pattern).flatMap(([key, item]) => {
    if (key === '$regex' || key === '$not' || key === '$conforms') return [name]
    return valuesIn(item, /^\$\w/.test(key) ? name : (key.match(/\w+/g)?.at(-1) ?? name))
  })
}
