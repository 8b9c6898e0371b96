const LONE_TURNS_TO_HURRY = 16
const HURRIED_BEFORE_A_LOOK = 32

/**
 * Runs tasks together once the event loop has read all that has arrived. Reading many requests, then choosing their
 * answers, then writing those, keeps each kind of work in the processor's caches.
 */
export class TurnQueue {
  readonly #tasks: (() => void)[] = []
  #loneTurns = 0
  #hurried = 0

  /** A task must not throw. One that is added by another runs in the same turn, after the rest. */
  add(task: () => void): void {
    if (this.#tasks.push(task) === 1) setImmediate(this.#runTurn)
  }

  /** Like `add`, but while requests come one at a time there is nothing to wait for. Now and then it looks again. */
  addSoon(task: () => void): void {
    const isAlone = this.#loneTurns >= LONE_TURNS_TO_HURRY && this.#tasks.length === 0
    if (isAlone && ++this.#hurried % HURRIED_BEFORE_A_LOOK !== 0) {
      this.#tasks.push(task)
      this.#run()
    } else this.add(task)
  }

  readonly #runTurn = (): void => {
    this.#loneTurns = this.#tasks.length === 1 ? this.#loneTurns + 1 : 0
    this.#run()
  }

  #run(): void {
    for (const task of this.#tasks) task()
    this.#tasks.length = 0
  }
}
