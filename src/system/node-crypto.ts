import { loadOnDemand } from './load-on-demand.js'

/** For modules that every start loads, since most projects need no hash and node:crypto is slow to load. */
export const nodeCrypto = loadOnDemand<typeof import('node:crypto')>('node:crypto')
