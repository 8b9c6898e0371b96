import type { Field, ReflectionObject, Root } from 'protobufjs'
import { ProblemsError } from '../../../source/problem.js'
import { messageOf } from '../../../system/errors.js'
import { escapeRegex } from '../../../value/regex.js'
import { protobuf } from '../library.js'
import { isWellKnown } from './built-in.js'
import { declarationsIn, fileOf, isField, isService, isType, ownFields, typeInScope } from './declarations.js'
import type { ProtoFiles } from './proto-files.js'

export interface ParsedFile {
  package: string
  /** "proto2", "proto3" or an edition. */
  syntax: string
  /** By their names in the folder. */
  imports: string[]
  /** Most imports only bring options, so one that is not there matters only if a type is not found. */
  missing: string[]
  /** A well-known file has none. */
  text?: string
}

/** One file with all that it imports. Other files cannot break it, even if they declare the same names. */
export class LinkedFile {
  readonly root: Root = new (protobuf().Root)()
  readonly parsed = new Map<string, ParsedFile>()

  /** Throws with the file and line of a mistake. */
  constructor(
    readonly name: string,
    private readonly files: ProtoFiles,
  ) {
    this.#parse(name)
    this.root.deferred.length = 0
    for (const object of [...declarationsIn(this.root)]) this.#qualifyTypes(object)
    try {
      this.root.resolveAll()
    } catch (error) {
      throw new ProtoMistake(name, undefined, messageOf(error))
    }
  }

  #read(name: string): string {
    try {
      return this.files.text(name)
    } catch (error) {
      const [problem] = error instanceof ProblemsError ? error.problems : []
      throw problem ? new ProtoMistake(name, problem.line, problem.message) : error
    }
  }

  #parse(name: string): void {
    if (this.parsed.has(name)) return
    const file: ParsedFile = { package: 'google.protobuf', syntax: 'proto3', imports: [], missing: [] }
    this.parsed.set(name, file)
    if (isWellKnown(name)) {
      this.root.addJSON(protobuf().common.get(name)?.nested ?? {})
      for (const object of this.root.define(file.package).nestedArray)
        if (isType(object) || 'values' in object) object.filename ??= name
      return
    }
    const text = this.#read(name)
    file.text = text
    let imports: string[]
    try {
      const parse = Object.assign(protobuf().parse, { filename: name })
      const result = parse(text, this.root, { keepCase: true })
      file.package = result.package ?? ''
      imports = [...(result.imports ?? []), ...(result.weakImports ?? [])]
    } catch (error) {
      const [, cause = '', line] = /^(.*?)(?: \((?:.*, )?line (\d+)\))?$/s.exec(messageOf(error)) ?? []
      throw new ProtoMistake(
        name,
        Number(line) || undefined,
        cause.replace(/^illegal .*'null'/, 'the file ends too early'),
      )
    }
    file.syntax = /^\s*(?:syntax|edition)\s*=\s*["'](\w+)/m.exec(text)?.[1] ?? 'proto2'
    for (const imported of imports) {
      const found = this.files.resolveImport(imported, name)
      if (found) file.imports.push(found)
      else file.missing.push(imported)
    }
    for (const imported of file.imports) this.#parse(imported)
  }

  /** Left to itself, protobufjs may take a nested type of the same name for the one that is meant. */
  #qualifyTypes(object: ReflectionObject): void {
    if (isType(object)) for (const field of ownFields(object)) this.#qualifyField(field)
    if (isField(object)) this.#qualifyExtension(object)
    for (const method of isService(object) ? object.methodsArray : []) {
      method.requestType = this.#fullName(method, method.requestType)
      method.responseType = this.#fullName(method, method.responseType)
    }
  }

  #qualifyField(field: Field): void {
    if (!Object.hasOwn(protobuf().types.basic, field.type)) field.type = this.#fullName(field, field.type)
  }

  #qualifyExtension(field: Field): void {
    const isScalar = Object.hasOwn(protobuf().types.basic, field.type)
    const { parent, extensionField } = field
    if (!parent) return
    // It may be an option whose own imports are missing, and no message depends on an option.
    if (!extensionField || (!isScalar && !typeInScope(parent, field.type))) return void parent.remove(field)
    this.#qualifyField(field)
    extensionField.type = field.type
  }

  #fullName(user: ReflectionObject, written: string): string {
    const found = typeInScope(user.parent ?? user, written)
    if (found) return found.fullName
    const name = fileOf(user)
    const use = new RegExp(`^[^/]*(?<![\\w.])${escapeRegex(written)}(?![\\w.])`)
    const line =
      this.files
        .text(name)
        .split('\n')
        .findIndex((text) => use.test(text)) + 1
    const missing = this.parsed.get(name)?.missing ?? []
    const cause = missing.length > 0 ? `; fixtures/protos lacks the import ${missing.join(', ')}` : ''
    throw new ProtoMistake(name, line || undefined, `there is no type "${written}"${cause}`)
  }
}

export class ProtoMistake extends Error {
  constructor(
    readonly file: string,
    readonly line: number | undefined,
    readonly reason: string,
  ) {
    super(`fixtures/protos/${file}${line ? `:${line}` : ''}: ${reason}`)
  }
}
