import { didYouMean } from '../../value/nearest.js'
import type { Template } from './template.js'

/** The files under templates/, by their name without ".hbs". */
export class TemplateLibrary {
  constructor(private readonly templates: ReadonlyMap<string, Template>) {}

  /** `receipt.html.hbs` is also found as `receipt.html` and, if no other file shares that, as `receipt`. */
  find(wanted: string): { name: string; template: Template } {
    const bare = wanted.replace(/\.hbs$/i, '')
    const names = this.templates.has(bare)
      ? [bare]
      : [...this.templates.keys()].filter((name) => withoutType(name) === bare)
    const [name = '', other] = names
    if (other) throw new Error(`"${wanted}" could be the template "${name}" or "${other}"`)
    const template = this.templates.get(name)
    if (template) return { name, template }
    const known = [...this.templates.keys()].flatMap((key) => [key, withoutType(key)])
    throw new Error(
      `there is no working template "${wanted}"${didYouMean(bare.replace(/^(\.\/)?templates\//, ''), known)}`,
    )
  }

  /** The named partials and all that they use in turn. Throws if one is missing. */
  withPartials(names: string[]): Map<string, Template> {
    const found = new Map<string, Template>()
    const pending = new Set(names)
    for (const name of pending) {
      const { template } = this.find(name)
      found.set(name, template)
      for (const inner of template.inspection.partials) pending.add(inner.name)
    }
    return found
  }
}

function withoutType(name: string): string {
  return name.replace(/\.\w+$/, '')
}
