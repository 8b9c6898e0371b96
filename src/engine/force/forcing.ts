import type { Force } from '../../api/index.js'
import type { SandboxData, StoredForce } from '../../store/sandbox-data.js'
import type { Random } from '../../value/random.js'
import type { Pair } from '../snapshot/pair.js'
import { describeForce, isForceFor } from './force-text.js'

/** The forces that bear on one request. It changes nothing until `spend`. */
export class Forcing {
  /** Newest first, and only those that chance has let through. */
  readonly #forces: Force[]
  readonly #used = new Set<Force>()

  constructor(
    private readonly data: SandboxData,
    everywhere: readonly Force[],
    random: Random,
  ) {
    const own = [...data.forces.values()].sort((a, b) => b.position - a.position)
    this.#forces = [...own, ...everywhere].filter(({ chance = 1 }) => random() < chance)
  }

  /** The newest force that changes what a pair answers. */
  answerOf(pair: Pair): Force | undefined {
    return this.#forces.find((force) => changesAnswer(force) && isForceFor(force, pair))
  }

  /** The newest force that changes when it does. */
  delayOf(pair: Pair): Force | undefined {
    return this.#forces.find((force) => force.delay !== undefined && isForceFor(force, pair))
  }

  use(force: Force | undefined): void {
    if (force) this.#used.add(force)
  }

  /** The forces that had an effect, as the command spells them. */
  get description(): string | undefined {
    return [...this.#used].map(describeForce).join('; ') || undefined
  }

  /** Counts this call against each `times`. */
  spend(): void {
    const { forces } = this.data
    for (const force of this.#used) {
      if (force.times === undefined || forces.get(force.pair) !== force) continue
      if (force.times > 1) forces.set(force.pair, { ...(force as StoredForce), times: force.times - 1 })
      else forces.delete(force.pair)
    }
  }
}

function changesAnswer({ response, status, headers, json, body, fault, off }: Force): boolean {
  return !!off || [response, status, headers, json, body, fault].some((part) => part !== undefined)
}
