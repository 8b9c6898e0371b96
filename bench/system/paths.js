import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const benchDir = fileURLToPath(new URL('..', import.meta.url))
export const rootDir = join(benchDir, '..')
export const mockctlBin = join(rootDir, 'bin/mockctl.js')
export const peerFile = (...parts) => join(benchDir, 'node_modules', ...parts)
