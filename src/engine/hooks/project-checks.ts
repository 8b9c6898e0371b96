import type { Problem } from '../../api/index.js'
import type { Snapshot } from '../snapshot/snapshot.js'

/** Gives warnings that take a look at more than one file. It runs once for a snapshot, and no request waits for it. */
export type ProjectCheck = (snapshot: Snapshot) => Problem[]

export const PROJECT_CHECKS: ProjectCheck[] = []
