import { readFileSync } from 'node:fs'
import { join, posix, relative } from 'node:path'
import { Scan } from '../../../engine/snapshot/scan.js'
import { readTextFile } from '../../../source/source-file.js'
import { withSlashes } from '../../../system/confined-path.js'
import { orNothing } from '../../../system/errors.js'
import { stampOf } from '../../../system/file-stats.js'
import { protobuf } from '../library.js'
import { builtInText, isBuiltIn, isWellKnown, SEARCHED_BUILT_INS } from './built-in.js'

/** What a glance at a file shows, so that of a large tree only the files in use are parsed. */
interface Outline {
  /** The package and a dot, or nothing. */
  prefix: string
  services: string[]
  /** Services, messages and enums, nested ones included, without their package. */
  names: Set<string>
  /** The messages that it extends, likewise. */
  extended: string[]
}

const COMMENT_OR_STRING = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g

/** The .proto files of a folder as they were at one moment, and the built-in ones. */
export class ProtoFiles {
  /** By their names from the folder. */
  readonly stamps = new Map<string, string>()
  readonly #outlines = new Map<string, Outline>()

  constructor(
    readonly folder: string,
    earlier?: ProtoFiles,
  ) {
    const paths = new Scan().filesIn(folder, true).filter((path) => path.endsWith('.proto'))
    for (const path of paths.sort()) {
      const [name, stamp] = [withSlashes(relative(folder, path)), stampOf(path)]
      this.stamps.set(name, stamp)
      const outline = earlier?.stamps.get(name) === stamp && earlier.#outlines.get(name)
      if (outline) this.#outlines.set(name, outline)
    }
  }

  equals({ stamps }: ProtoFiles): boolean {
    return stamps.size === this.stamps.size && [...stamps].every(([name, stamp]) => this.stamps.get(name) === stamp)
  }

  hasChanged(name: string): boolean {
    return this.stamps.has(name) && this.stamps.get(name) !== stampOf(join(this.folder, name))
  }

  text(name: string): string {
    return this.stamps.has(name) ? readTextFile(join(this.folder, name), `fixtures/protos/${name}`) : builtInText(name)
  }

  /** The full names of the project's own services. */
  get services(): string[] {
    const outlines = [...this.stamps.keys()].map((name) => this.#outline(name))
    return [...new Set(outlines.flatMap(({ prefix, services }) => services.map((service) => prefix + service)))]
  }

  /** The files that may declare a full name, the project's own first. */
  *candidatesFor(symbol: string): Generator<string> {
    for (const name of [...this.stamps.keys(), ...SEARCHED_BUILT_INS]) {
      if (this.stamps.has(name) && isWellKnown(name.replace(/^.*\/(?=google\/)/, ''))) continue
      const { prefix, names } = this.#outline(name)
      if (symbol.startsWith(prefix) && names.has(symbol.slice(prefix.length).split('.')[0] ?? '')) yield name
    }
  }

  /** The project's files that may extend a message of this short name. */
  extending(message: string): string[] {
    return [...this.stamps.keys()].filter((name) => this.#outline(name).extended.includes(message))
  }

  /** Nothing says where the include paths are, so each folder that could be one is tried, the nearest first. */
  resolveImport(imported: string, importer = ''): string | undefined {
    if (isWellKnown(imported)) return imported
    if (this.stamps.has(imported)) return imported
    for (let folder = posix.dirname(importer); folder !== '.'; folder = posix.dirname(folder)) {
      if (this.stamps.has(posix.join(folder, imported))) return posix.join(folder, imported)
    }
    const names = [...this.stamps.keys()]
    const inAnotherModule = names.find((name) => name.endsWith(`/${imported}`))
    if (inAnotherModule || isBuiltIn(imported)) return inAnotherModule ?? imported
    // The files may have been copied without the folders above them.
    const tails = names.filter((name) => name !== importer && imported.endsWith(`/${name}`))
    return tails.sort((a, b) => b.length - a.length)[0]
  }

  #outline(name: string): Outline {
    const outline = this.#outlines.get(name) ?? (isWellKnown(name) ? wellKnownOutline(name) : this.#readOutline(name))
    this.#outlines.set(name, outline)
    return outline
  }

  /** Names are ASCII, so a file in a legacy code page still shows them, and what uses it then reports the cause. */
  #roughText(name: string): string {
    try {
      return this.text(name)
    } catch {
      return orNothing(() => readFileSync(join(this.folder, name), 'latin1')) ?? ''
    }
  }

  #readOutline(name: string): Outline {
    const text = this.#roughText(name).replace(COMMENT_OR_STRING, ' ')
    const found = [...text.matchAll(/\b(service|message|enum)\s+(\w+)\s*(?![\w\s=])/g)]
    const packageName = /\bpackage\s+([\w.]+)/.exec(text)?.[1]
    return {
      prefix: packageName ? `${packageName}.` : '',
      services: found.filter(([, kind]) => kind === 'service').map(([, , declared = '']) => declared),
      names: new Set(found.map(([, , declared = '']) => declared)),
      extended: [...text.matchAll(/\bextend\s+[\w.]*?(\w+)\s*\{/g)].map(([, extended = '']) => extended),
    }
  }
}

function wellKnownOutline(name: string): Outline {
  const root = protobuf().Root.fromJSON(protobuf().common.get(name) ?? {})
  const names = root.define('google.protobuf').nestedArray.map((declared) => declared.name)
  return { prefix: 'google.protobuf.', services: [], names: new Set(names), extended: [] }
}
