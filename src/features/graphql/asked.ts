import { isMap, type ValueMap } from '../../value/value.js'
import { filesIn, isFile, type SentFile } from './uploads.js'

const PAGE_SIZES = ['first', 'last', 'limit', 'take', 'perPage', 'pageSize', 'per_page', 'page_size']
const PAGING_INPUT = /^(pag(e|ing|inat)|options$)/
const WRAPPER = /(Payload|Response|Result|Connection|Edge|Page)$/
const PAGE = /(List|Collection|Results)$|Pag(ed|inat)/

/** What the arguments of a field say about its value. */
export interface Asked {
  /** `user(id: 7)` has the id 7. */
  echoes: ValueMap
  length?: number
  /** Uploads, which show in whatever describes a file, however deep in the result. */
  files?: SentFile[]
}

export function askedBy(args: ValueMap): Asked {
  const paging = Object.entries(args).flatMap(([name, value]) =>
    PAGING_INPUT.test(name) && isMap(value) ? [value] : [],
  )
  const size = [args, ...paging]
    .flatMap((map) => PAGE_SIZES.map((name) => map[name]))
    .find((value) => typeof value === 'number')
  const echoes: ValueMap = Object.assign(
    {},
    ...Object.values(args).filter((value) => isMap(value) && !isFile(value)),
    args,
  )
  return { echoes, length: size === undefined ? undefined : Math.max(0, size), files: filesIn(args) }
}

/** A connection or a payload only wraps what its arguments were about. */
export function handedDown(
  { data, typeName, asked }: { data: ValueMap; typeName: string; asked: Asked },
  fieldName: string,
): Asked {
  const hasId = Object.hasOwn(data, 'id')
  const isWrapper = !hasId && WRAPPER.test(typeName)
  const isPage = isWrapper || (!hasId && PAGE.test(typeName))
  const ownFiles = asked.files?.filter(({ key }) => key === fieldName)
  return {
    echoes: isWrapper ? asked.echoes : {},
    length: isPage ? asked.length : undefined,
    files: ownFiles?.length ? ownFiles : asked.files,
  }
}
