import type { Enum, ReflectionObject, Service, Type } from 'protobufjs'
import {
  declarationsIn,
  declaredIn,
  fileOf,
  isEnum,
  isField,
  isService,
  isType,
  ownFields,
} from '../protos/declarations.js'
import type { LinkedFile } from '../protos/link.js'
import { describeField, describeMapEntry, isEdition } from './describe-field.js'
import { descriptorType } from './descriptors.js'
import { FileOptions } from './file-options.js'

// protobufjs's own descriptors lose the bounds of files and misname map entries, and Go, Java and Python refuse them.

/** Encoded FileDescriptorProtos: of a file, and then of all that it needs. */
export function describeFiles(first: string, linked: LinkedFile): Buffer[] {
  const FileDescriptorProto = descriptorType('FileDescriptorProto')
  const declared = [...declarationsIn(linked.root)].filter(
    (object) => isType(object) || isEnum(object) || isService(object) || isField(object),
  )
  const names = new Set([first])
  const encoded: Buffer[] = []
  for (const name of names) {
    const { package: packageName, syntax = 'proto3', imports = [], text = '' } = linked.parsed.get(name) ?? {}
    const options = new FileOptions(text, declaredIn(linked.root, packageName ?? '') ?? linked.root)
    const inFile = declared.filter((object) => fileOf(object) === name)
    const topLevel = inFile.filter((object) => !isType(object.parent))
    // A type may come through another file's public import, which the parser does not tell apart.
    const dependency = [...new Set([...imports, ...inFile.flatMap(typesUsedBy).map(fileOf)])].filter(
      (file) => file !== name,
    )
    for (const file of dependency) names.add(file)
    const descriptor = {
      name,
      package: packageName || undefined,
      dependency,
      ...(isEdition(syntax) ? { syntax: 'editions', edition: `EDITION_${syntax}` } : { syntax }),
      messageType: topLevel.filter(isType).map((type) => describeMessage(type, syntax, options)),
      enumType: topLevel.filter(isEnum).map((type) => describeEnum(type, options)),
      extension: topLevel.filter(isField).map((field) => describeField(field, syntax, options)),
      service: topLevel.filter(isService).map((service) => describeService(service, options)),
      options: options.encoded('File', options.space),
    }
    encoded.push(Buffer.from(FileDescriptorProto.encode(FileDescriptorProto.fromObject(descriptor)).finish()))
  }
  return encoded
}

function typesUsedBy(object: ReflectionObject): ReflectionObject[] {
  if (isType(object)) return ownFields(object).flatMap((field) => field.resolvedType ?? [])
  if (isField(object)) return [object.resolvedType, object.extensionField?.parent].flatMap((type) => type ?? [])
  const methods = isService(object) ? object.methodsArray : []
  return methods
    .flatMap((method) => [method.resolvedRequestType, method.resolvedResponseType])
    .flatMap((type) => type ?? [])
}

function describeMessage(type: Type, syntax: string, options: FileOptions): object {
  const fields = ownFields(type)
  // The oneofs that stand for "optional" must come after the written ones.
  const oneofs = type.oneofsArray
    .filter(({ fieldsArray }) => fieldsArray.length > 0)
    .sort((a, b) => Number(a.isProto3Optional) - Number(b.isProto3Optional))
  return {
    name: type.name,
    field: fields.map((field) => ({
      ...describeField(field, syntax, options),
      oneofIndex: field.partOf ? oneofs.indexOf(field.partOf) : undefined,
    })),
    oneofDecl: oneofs.map((oneof) => ({ name: oneof.name, options: options.encoded('Oneof', oneof) })),
    nestedType: [
      ...type.nestedArray.filter(isType).map((nested) => describeMessage(nested, syntax, options)),
      ...fields.filter(({ map }) => map).map(describeMapEntry),
    ],
    enumType: type.nestedArray.filter(isEnum).map((nested) => describeEnum(nested, options)),
    extension: type.nestedArray.filter(isField).map((field) => describeField(field, syntax, options)),
    extensionRange: type.extensions?.map(([start, last = 0]) => ({ start, end: last + 1 })),
    options: options.encoded('Message', type),
  }
}

function describeEnum(type: Enum, options: FileOptions): object {
  const value = Object.entries(type.values).map(([name, number]) => ({
    name,
    number,
    options: options.encoded('EnumValue', type, name),
  }))
  return { name: type.name, value, options: options.encoded('Enum', type) }
}

function describeService(service: Service, options: FileOptions): object {
  const method = service.methodsArray.map((each) => ({
    name: each.name,
    inputType: each.requestType,
    outputType: each.responseType,
    clientStreaming: each.requestStream,
    serverStreaming: each.responseStream,
    options: options.encoded('Method', each),
  }))
  return { name: service.name, method, options: options.encoded('Service', service) }
}
