import { createRequire, register } from 'node:module'
import { pathToFileURL } from 'node:url'
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads'
import { stampOf } from '../../../system/file-stats.js'
import { refuseOtherEncoding } from '../encoding.js'
import { ownFile } from '../own-file.js'

type Exports = Record<string, unknown>
export type Callable = (...args: unknown[]) => unknown

const { port1: imports, port2: forHooks } = new MessageChannel()
register('./script-hooks.js', import.meta.url, { data: forHooks, transferList: [forHooks] })

const { cache: required, extensions } = createRequire(import.meta.url)

// The hooks do not see what require() reads.
for (const [ending, load] of Object.entries(extensions)) {
  extensions[ending] = (module, path) => {
    if (ownFile(path)) refuseOtherEncoding(path)
    return load?.(module, path)
  }
}

let requiredCount = 0
const loaded = new Map<string, Promise<Exports>>()

/** The user's modules that this thread has read. */
export const filesRead = new Set<string>()

/** Those that were read since the last call, with their stamps. */
export function newFiles(): [string, string][] {
  const found: [string, string][] = []
  for (let next = receiveMessageOnPort(imports); next; next = receiveMessageOnPort(imports)) found.push(next.message)
  const paths = Object.keys(required)
  if (paths.length !== requiredCount) {
    for (const path of paths) if (ownFile(path)) found.push([path, stampOf(path)])
    requiredCount = paths.length
  }
  return found.filter(([path]) => !filesRead.has(path) && filesRead.add(path))
}

/** A named export, or else a member of the default one, which is where CommonJS puts them. */
export async function functionIn(path: string, name: string): Promise<Callable> {
  if (!loaded.has(path)) loaded.set(path, import(pathToFileURL(path).href))
  const module = await loaded.get(path)
  const owners = [module, module?.default, (module?.default as Exports | undefined)?.default].map(Object)
  const found = owners.map((owner) => Object.hasOwn(owner, name) && owner[name]).find((v) => typeof v === 'function')
  if (found) return found
  throw new Error(name === 'default' ? 'its default export should be a function' : `it exports no function "${name}"`)
}
