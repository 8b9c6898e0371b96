import { realpathSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { percentDecode } from '../request/url-text.js'
import { readTextFile } from '../source/source-file.js'
import { isWithin } from '../system/confined-path.js'
import { displayName } from '../system/display-name.js'
import { statOf } from '../system/file-stats.js'
import { didYouMean } from '../value/nearest.js'
import { child, type Value } from '../value/value.js'
import { parseLargeSource } from './large-yaml.js'
import { type Note, type SpecFile, SpecNode } from './spec-node.js'

const REMOTE = /^([a-z][a-z\d+.-]+:|[/\\]{2})/i

/** Reads the files of a description as its references lead to them. It never opens a connection. */
export class SpecFiles {
  readonly root: SpecNode
  /** References that are not followed, or that leave the description's folder. */
  readonly notes: Note[] = []
  /** References that lead nowhere. */
  readonly errors: Note[] = []
  readonly #roots = new Map<string, SpecNode>()
  readonly #targets = new Map<string, SpecNode | undefined>()
  readonly #names = new Map<SpecFile, Map<string, SpecNode>>()
  #version: Value | undefined

  /** Throws ProblemsError, here and wherever a reference leads to a file that does not parse. */
  constructor(
    path: string,
    /** Hears of each file before it is read, even if it is missing. */
    private readonly onFile: (path: string) => void,
    /** What the first file holds, if that is known already. */
    parsed?: Value,
  ) {
    onFile(resolve(path))
    this.root = this.#read(resolve(path), path, parsed)
  }

  #read(path: string, name: string, parsed?: Value): SpecNode {
    const text = readTextFile(path, name)
    const source =
      parsed === undefined ? parseLargeSource(name, text) : { ...parseLargeSource(name, ''), text, documents: [parsed] }
    const [value = null] = source.documents
    this.#version ??= child(value, 'openapi') ?? child(value, 'swagger')
    const readsRefSiblings = /^3\.[1-9]/.test(String(this.#version))
    const root = new SpecNode(value, { path, source, readsRefSiblings, follow: (reference) => this.#follow(reference) })
    this.#roots.set(path, root)
    return root
  }

  #follow(reference: SpecNode): SpecNode | undefined {
    const key = `${reference.file.path}\0${reference.text}`
    if (!this.#targets.has(key)) this.#targets.set(key, this.#find(reference))
    return this.#targets.get(key)
  }

  #find(reference: SpecNode): SpecNode | undefined {
    const [address = '', fragment = ''] = (reference.text ?? '').split(/#(.*)/s)
    const own = this.#roots.get(reference.file.path) as SpecNode
    const base = address === '' ? own : (this.#named(own, address) ?? this.#open(address, reference))
    if (!base) return undefined
    const [first, ...steps] = fragment.split('/')
    let node = first ? this.#named(base, `#${fragment}`) : base
    let hint = ''
    for (const step of steps) {
      const key = percentDecode(step).replaceAll('~1', '/').replaceAll('~0', '~')
      // Bundlers write pointers that lead through other references.
      const parent = node?.isReference && !node.get(key).exists ? this.#through(node, reference) : node
      node = parent?.get(key)
      if (parent?.exists && !node?.exists) {
        hint = didYouMean(
          key,
          parent.entries.map((entry) => entry.key),
        )
      }
    }
    if (node?.exists) return node
    this.errors.push({ node: reference, message: `the reference "${reference.text}" leads nowhere${hint}` })
    return undefined
  }

  #through(node: SpecNode, reference: SpecNode): SpecNode {
    // A pointer that leads through itself finds this mark, and so ends.
    this.#targets.set(`${reference.file.path}\0${reference.text}`, undefined)
    return node.resolved
  }

  #open(address: string, reference: SpecNode): SpecNode | undefined {
    const note = (message: string): undefined => void this.notes.push({ node: reference, message })
    if (REMOTE.test(address)) return note(`"${reference.text}" is not fetched, so what it describes is unknown`)
    const path = resolve(dirname(reference.file.path), percentDecode(address))
    const known = this.#roots.get(path)
    if (known) return known
    this.onFile(path)
    if (!statOf(path)?.isFile()) {
      this.errors.push({ node: reference, message: `there is no file "${displayName(path)}"` })
      return undefined
    }
    const isBelow = (folder: string): boolean => isWithin(realpathSync(folder), realpathSync(path))
    if (!isBelow(dirname(this.root.file.path))) {
      const outside = `"${address}" is outside the description's folder`
      if (!isBelow('.')) return note(`${outside} and the working directory, so it is not read`)
      note(`${outside}; it is read because it is below the working directory`)
    }
    return this.#read(path, displayName(path))
  }

  /** A schema of this file by its `$id`, or by `#` and its `$anchor`. */
  #named({ file }: SpecNode, name: string): SpecNode | undefined {
    if (!file.readsRefSiblings) return undefined
    const names = this.#names.get(file) ?? namesIn(this.#roots.get(file.path) as SpecNode, new Map())
    this.#names.set(file, names)
    return names.get(name)
  }
}

function namesIn(node: SpecNode, names: Map<string, SpecNode>): Map<string, SpecNode> {
  for (const member of [...node.entries, ...node.items]) {
    if (typeof member.value !== 'string') namesIn(member, names)
    else if (member.key === '$id') names.set(member.value, node)
    else if (member.key === '$anchor') names.set(`#${member.value}`, node)
  }
  return names
}
