import { parametersOf, type Route, type Step } from '../model/route.js'
import type { Shape } from '../shape.js'
import { call, member } from '../template-text.js'

/**
 * One name for each place in the paths. A collection's templates serve several operations, and a description may call
 * the same parameter `{id}` in one and `{petId}` in the next.
 */
export class Parameters {
  readonly #names = new Map<string, string>()
  readonly #numeric = new Set<string>()

  constructor(routes: Route[]) {
    for (const { steps = [], operation } of routes.toSorted(
      (a, b) => (b.steps?.length ?? 0) - (a.steps?.length ?? 0),
    )) {
      const used: string[] = []
      for (const { key, parameter = '' } of parametersOf(steps)) {
        const name = this.#names.get(key) ?? (used.includes(parameter) ? `${parameter}_${used.length + 1}` : parameter)
        this.#names.set(key, name)
        used.push(name)
        const type = operation.parameters.find((one) => one.name === parameter)?.schema.resolved.get('type').text
        if (type === 'integer' || type === 'number') this.#numeric.add(key)
      }
    }
  }

  name({ key, parameter = '' }: Step): string {
    return this.#names.get(key) ?? parameter
  }

  /** Its text, in a template. */
  read(step: Step): string {
    return member('request.params', [this.name(step)])
  }

  /** Its value for a field of this shape. Undefined if it cannot be one. */
  as(step: Step, shape: Shape | undefined): string | undefined {
    if (!shape || shape.type === undefined || shape.types.includes('string')) return this.read(step)
    return shape.isScalar && shape.type !== 'boolean' ? call('number', this.read(step)) : undefined
  }

  isNumeric({ key }: Step): boolean {
    return this.#numeric.has(key)
  }

  /** A route's path, with each parameter spelled by the caller. */
  fill({ steps = [] }: Route, path: string, spell: (step: Step) => string): string {
    const own = parametersOf(steps)
    return path.replace(/\{([^{}]+)\}/g, (whole, name) => {
      const step = own.find(({ parameter }) => parameter === name)
      return step ? spell(step) : whole
    })
  }
}
