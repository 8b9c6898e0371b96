import { readFileSync } from 'node:fs'
import type { InitializeHook, LoadHook } from 'node:module'
import { compileFunction } from 'node:vm'
import type { MessagePort } from 'node:worker_threads'
import { stampOf } from '../../../system/file-stats.js'
import { refuseOtherEncoding } from '../encoding.js'
import { ownFile } from '../own-file.js'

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
  if (!path.endsWith('.js')) return next(url, context)
  const source = readFileSync(path, 'utf8')
  if (!compilesAsCommonJs(source)) {
    if (/\b(import|export)\b/.test(source)) return { format: 'module', source, shortCircuit: true }
  } else if (context.format === 'module' && /\bmodule\.exports\b|\bexports\./.test(source)) {
    return { format: 'commonjs', source, shortCircuit: true }
  }
  return next(url, context)
}

function compilesAsCommonJs(source: string): boolean {
  try {
    compileFunction(source)
    return true
  } catch {
    return false
  }
}
