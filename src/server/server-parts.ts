import type { Recorder } from '../authoring/recorder.js'
import type { EngineSettings } from '../engine/choose.js'
import type { Contract } from '../engine/contract.js'
import type { ResponseServices } from '../engine/respond/responder.js'
import type { Pair } from '../engine/snapshot/pair.js'
import type { Project } from '../engine/snapshot/project.js'
import type { Store } from '../store/store.js'
import type { SandboxPorts } from './listening/sandbox-ports.js'
import type { Log } from './log/log.js'
import type { CallTally } from './metrics/call-tally.js'
import type { CorsPolicy } from './routing/cors.js'
import type { TurnQueue } from './routing/turn-queue.js'

/** The parts of a running server that requests draw on. */
export interface ServerParts {
  project: Project
  store: Store
  settings: EngineSettings
  /** Takes what no pair handles. */
  fallback: Pair | undefined
  contract?: Contract
  /** The path of the --openapi description. */
  openapi?: string
  /** What `generate` does unless it is told otherwise. */
  stateful: boolean
  items: number | undefined
  recorder?: Recorder
  cors: CorsPolicy
  services: ResponseServices
  log: Log
  tally: CallTally
  turns: TurnQueue
  ports: SandboxPorts
}
