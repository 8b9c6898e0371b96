import { loadOnDemand } from '../../system/load-on-demand.js'

export const jose = loadOnDemand<typeof import('jose')>('jose')
