import type { ResponseServices } from '../../engine/respond/responder.js'
import { type ProcessCall, ScriptProcess } from './script-process.js'
import type { ScriptOutput } from './script-thread.js'

/** Runs the scripts of one server. They share a thread, and so the modules that they import. */
export class ScriptRunner {
  /** For each sandbox, the end of the last turn that was asked for. */
  readonly #turns = new Map<string, Promise<void>>()
  #process: ScriptProcess | undefined

  private constructor(private readonly services: ResponseServices) {}

  static of(services: ResponseServices): ScriptRunner {
    return services.shared(
      'scripts',
      () => new ScriptRunner(services),
      (runner) => runner.#process?.stop('the server has stopped'),
    )
  }

  /**
   * Waits until the sandbox's earlier scripts have set their state, so that quick ones lose no update.
   * Gives the function that ends the turn.
   */
  async takeTurn(sandbox: string): Promise<() => void> {
    const before = this.#turns.get(sandbox)
    let end = (): void => {}
    const turn = new Promise<void>((resolve) => {
      end = resolve
    }).then(() => void (this.#turns.get(sandbox) === turn && this.#turns.delete(sandbox)))
    this.#turns.set(sandbox, turn)
    await before
    return end
  }

  run(call: ProcessCall): Promise<ScriptOutput> {
    this.services.signal.throwIfAborted()
    if (!this.#process || this.#process.hasEnded) this.#process = new ScriptProcess(this.services.log)
    return this.#process.run(call)
  }
}
