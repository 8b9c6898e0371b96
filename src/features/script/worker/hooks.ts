import { readFileSync } from 'node:fs'
import type { InitializeHook, LoadHook } from 'node:module'
import { compileFunction } from 'node:vm'
import type { MessagePort } from 'node:worker_threads'
import { stampOf } from '../../../system/file-stats.js'
import { refuseOtherEncoding } from '../encoding.js'
import { JAVASCRIPT_FILE, ownFile } from '../own-file.js'

// Node's module hooks. They tell which files are imported, and let a .js file's syntax decide its format.

let imports: MessagePort

export const initialize: InitializeHook<MessagePort> = (port) => {
  imports = port
}

export const load: LoadHook = (url, context, next) => {
  const path = ownFile(url)
  if (!path) return next(url, context)
  imports.postMessage([path, stampOf(path)])
  refuseOtherEncoding(path)
  if (!JAVASCRIPT_FILE.test(path)) return next(url, context)
  const text = readFileSync(path, 'utf8')
  const source = text.replace(/^\ufeff/, '')
  const format = isEsModule(path, source, context.format === 'module') ? 'module' : 'commonjs'
  // Node knows no ending in capitals, and no shebang behind a byte-order mark.
  const isReadByNode = path.endsWith('js') && !text.startsWith('\ufeff#!')
  if (format === 'commonjs' && context.format !== 'module' && isReadByNode) return next(url, context)
  return { format, source, shortCircuit: true }
}

function isEsModule(path: string, source: string, isInModulePackage: boolean): boolean {
  if (/\.[cm]js$/i.test(path)) return /\.mjs$/i.test(path)
  if (!compilesAsCommonJs(source)) return isInModulePackage || /\b(import|export)\b/.test(source)
  return isInModulePackage && !/\bmodule\.exports\b|\bexports\./.test(source)
}

function compilesAsCommonJs(source: string): boolean {
  try {
    compileFunction(source)
    return true
  } catch {
    return false
  }
}
