/**
 * Runs tasks together once the event loop has read all that has arrived. Reading many requests, then choosing their
 * answers, then writing those, keeps each kind of work in the processor's caches. A lone request waits microseconds.
 */
export class TurnQueue {
  readonly #tasks: (() => void)[] = []

  /** A task must not throw. One that is added by another runs in the same turn, after the rest. */
  add(task: () => void): void {
    if (this.#tasks.push(task) === 1) setImmediate(this.#run)
  }

  readonly #run = (): void => {
    for (const task of this.#tasks) task()
    this.#tasks.length = 0
  }
}
