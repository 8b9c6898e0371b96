import type { Field } from 'protobufjs'
import { isEnum } from '../protos/declarations.js'
import { descriptorType } from './descriptors.js'
import type { FileOptions } from './file-options.js'

export function isEdition(syntax: string): boolean {
  return !syntax.startsWith('proto')
}

/** A FieldDescriptorProto, less its place in a oneof. */
export function describeField(field: Field, syntax: string, options: FileOptions): object {
  const isGroup = field.delimited && !isEdition(syntax)
  const name = field.protoName ?? field.name
  const isRequired = field.required && !isEdition(syntax)
  return {
    name: isGroup ? name.toLowerCase() : name,
    jsonName: isGroup ? name.toLowerCase() : field.jsonName,
    number: field.id,
    label: field.map || field.repeated ? 'LABEL_REPEATED' : isRequired ? 'LABEL_REQUIRED' : 'LABEL_OPTIONAL',
    ...(field.map
      ? { type: 'TYPE_MESSAGE', typeName: `${field.parent?.fullName}.${entryNameOf(field)}` }
      : typeOf(field)),
    ...(isGroup ? { type: 'TYPE_GROUP' } : {}),
    extendee: field.extensionField?.parent?.fullName,
    defaultValue: options.defaultOf(field),
    proto3Optional: field.options?.proto3_optional,
    options: options.encoded('Field', field),
  }
}

/** A map is a list of these on the wire. */
export function describeMapEntry(field: Field): object {
  const keyType = 'keyType' in field ? String(field.keyType) : ''
  const members = [
    { name: 'key', number: 1, type: `TYPE_${keyType.toUpperCase()}` },
    { name: 'value', number: 2, ...typeOf(field) },
  ]
  return {
    name: entryNameOf(field),
    field: members.map((member) => ({ ...member, jsonName: member.name, label: 'LABEL_OPTIONAL' })),
    options: descriptorType('MessageOptions').encode({ mapEntry: true }).finish(),
  }
}

function entryNameOf({ name }: Field): string {
  return `${name.replace(/(?:^|_+)(.?)/g, (_, letter: string) => letter.toUpperCase())}Entry`
}

function typeOf({ type, resolvedType }: Field): { type: string; typeName?: string } {
  if (!resolvedType) return { type: `TYPE_${type.toUpperCase()}` }
  return { type: isEnum(resolvedType) ? 'TYPE_ENUM' : 'TYPE_MESSAGE', typeName: resolvedType.fullName }
}
