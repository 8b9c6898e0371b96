import type { Problem } from '../api/index.js'
import type { Severity } from '../source/problem.js'
import { locate, type SourceFile } from '../source/source-file.js'
import { child, entriesOf, isMap, isNumeric, isScalar, type Path, type Value } from '../value/value.js'

/** One file of a description. */
export interface SpecFile {
  path: string
  source: SourceFile
  /** In OpenAPI 3.1 the keywords beside a `$ref` count too. */
  readsRefSiblings: boolean
  /** Where a `$ref` leads. Undefined if it is not followed. */
  follow(reference: SpecNode): SpecNode | undefined
}

/** A remark on a place in a description. */
export interface Note {
  node: SpecNode
  message: string
}

/** A place in a description, which may be empty. References stay in place, so circular ones cost nothing. */
export class SpecNode {
  constructor(
    readonly value: Value | undefined,
    readonly file: SpecFile,
    readonly parent?: SpecNode,
    readonly key = '',
  ) {}

  get exists(): boolean {
    return this.value !== undefined
  }

  get path(): Path {
    return this.parent ? [...this.parent.path, this.key] : []
  }

  /** A scalar as text. */
  get text(): string | undefined {
    return isScalar(this.value) && this.value !== null ? String(this.value) : undefined
  }

  get number(): number | undefined {
    return isNumeric(this.value) ? Number(this.value) : undefined
  }

  get(key: string | number): SpecNode {
    return new SpecNode(child(this.value, key), this.file, this, String(key))
  }

  has(key: string): boolean {
    return child(this.value, key) !== undefined
  }

  is(key: string): boolean {
    return child(this.value, key) === true
  }

  /** The members of a map. */
  get entries(): SpecNode[] {
    return isMap(this.value) ? entriesOf(this.value).map(([key]) => this.get(key)) : []
  }

  /** The members of a list. */
  get items(): SpecNode[] {
    return Array.isArray(this.value) ? this.value.map((_, index) => this.get(index)) : []
  }

  /** The scalars of a list, as text. */
  get texts(): string[] {
    return this.items.flatMap(({ text }) => text ?? [])
  }

  get isReference(): boolean {
    return typeof child(this.value, '$ref') === 'string'
  }

  /** Whether it is a reference with nothing beside it. */
  get isBareReference(): boolean {
    return this.isReference && Object.keys(this.value ?? {}).length === 1
  }

  /** One step along a `$ref`. */
  get target(): SpecNode | undefined {
    return this.isReference ? this.file.follow(this.get('$ref')) : undefined
  }

  /** The end of a chain of references. Empty if one of them is not followed. */
  get resolved(): SpecNode {
    const seen = new Set<unknown>()
    let node: SpecNode | undefined = this
    while (node?.isReference && !seen.has(node.value)) {
      seen.add(node.value)
      node = node.target
    }
    return node && !node.isReference ? node : this.with(undefined)
  }

  /** The same place with another value. */
  with(value: Value | undefined): SpecNode {
    return new SpecNode(value, this.file, this.parent, this.key)
  }
}

/** Each file is parsed once more, however many notes it has. */
export function locateNotes(notes: Note[], severity: Severity): Problem[] {
  return [...new Set(notes.map(({ node }) => node.file))].flatMap((file) =>
    locate(
      file.source,
      notes
        .filter(({ node }) => node.file === file)
        .map(({ node, message }) => ({ at: [0, ...node.path], onKey: true, message, severity })),
    ),
  )
}
