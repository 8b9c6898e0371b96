import type { Field, ReflectionObject } from 'protobufjs'
import { orNothing } from '../../../system/errors.js'
import { textformat } from '../library.js'
import { declaredIn, isField, isType, nameOf } from '../protos/declarations.js'
import { defaultText } from './default-text.js'
import { descriptorType } from './descriptors.js'
import { type WrittenOption, writtenOptions } from './written-options.js'

type Kind = 'File' | 'Message' | 'Field' | 'Oneof' | 'Enum' | 'EnumValue' | 'Service' | 'Method'

/** The options and defaults of one file, in the form that descriptors have. */
export class FileOptions {
  readonly #written: Map<string, WrittenOption[]>

  /** `space` is the file's package. */
  constructor(
    text: string,
    readonly space: ReflectionObject,
  ) {
    this.#written = writtenOptions(text)
  }

  /** An option that no file declares, or whose value does not fit, is left out. `member` is a value of an enum. */
  encoded(kind: Kind, owner: ReflectionObject, member?: string): Buffer | undefined {
    const encoded = this.#on(owner, member).flatMap((option) => orNothing(() => encode(option, kind, owner)) ?? [])
    // Messages that follow each other are read as one.
    return encoded.length > 0 ? Buffer.concat(encoded) : undefined
  }

  defaultOf(field: Field): string | undefined {
    const written = this.#on(field).find(({ name }) => name === 'default')
    return written && orNothing(() => defaultText(field.type, written.value))
  }

  #on(owner: ReflectionObject, member?: string): WrittenOption[] {
    const name = owner.fullName.slice(this.space.fullName.length)
    return this.#written.get(member ? `${name}.${member}` : name) ?? []
  }
}

/** `(a).b = 1` is `[package.a] { b: 1 }` in the text format. */
function encode({ name, value }: WrittenOption, kind: Kind, owner: ReflectionObject): Uint8Array | undefined {
  const typeName = `${kind}Options`
  const type = name.includes('(') ? declaredIn(owner.root, `google.protobuf.${typeName}`) : descriptorType(typeName)
  if (!isType(type)) return undefined
  const steps = Array.from(name.matchAll(/\((.*?)\)|\w+/g), ([plain, extension]) =>
    extension ? `[${extensionName(extension, owner)}]` : plain,
  )
  const text = `${steps.join(' { ')}: ${value}${' }'.repeat(steps.length - 1)}`
  return type.encode(textformat().fromText(type, text)).finish()
}

function extensionName(written: string, user: ReflectionObject): string {
  for (let scope: ReflectionObject | null = user; scope; scope = scope.parent) {
    const found = declaredIn(scope, written)
    if (isField(found)) return nameOf(found)
  }
  return written.replace(/^\./, '')
}
