import type { ResponseTools } from '../engine/respond/response-tools.js'
import { quoted } from '../value/printable.js'
import { MASK, maskStorageUrls } from '../value/storage-url.js'
import { stringsIn } from '../value/value.js'
import { compileDirectory } from './compile-directory.js'
import { ResponderTag } from './responder-tag.js'
import { parseStorageUrl, type StorageAddress } from './storage-address.js'

/** Where a mount keeps its uploads: a remote storage, the absolute path of a directory, or else a temporary folder. */
export type Home = StorageAddress | string | undefined

export const HOMES = new ResponderTag<Home>()

export function compileHome(
  written: { directory?: string; storage?: string },
  kind: string,
  tools: ResponseTools,
): Home {
  const { directory, storage } = written
  if (storage === undefined) return compileDirectory(directory, [kind, 'directory'], tools)
  return tools.attempt([kind, 'storage'], () => {
    if (directory !== undefined) throw new Error('give either "storage" or "directory"')
    if (tools.hasTemplate(storage)) throw new Error('"storage" should be a plain URL')
    const address = parseStorageUrl(storage)
    const { runtime, parts } = tools.project
    return runtime || parts.hasRuntimeFixtures ? parseStorageUrl(namedByProject(storage, tools)) : address
  })
}

/** The project's own spelling of a URL. A runtime pair may leave the credentials out, or give them as they are shown. */
function namedByProject(url: string, { project }: ResponseTools): string {
  const inFiles = project.parts.fileResponders().flatMap((responder) => {
    const home = HOMES.get(responder)
    return typeof home === 'object' ? [home.url] : []
  })
  const named = [...inFiles, ...stringsIn([project.setting('storages'), project.setting('presets')])]
  const bare = (text: string): string => maskStorageUrls(text).replace(`//${MASK}@`, '//')
  const found = named.find((one) => one === url) ?? named.find((one) => bare(one) === bare(url))
  if (found) return found
  throw new Error(
    `the storage ${quoted(maskStorageUrls(url))} is not one that the project names; add it to "storages" in mockctl.yaml`,
  )
}
