import type { Field } from 'protobufjs'
import { messageOf } from '../../../system/errors.js'
import { quoted } from '../../../value/printable.js'
import { toText } from '../../../value/stringify-json.js'
import { child, type Value, type ValueMap } from '../../../value/value.js'
import { HEALTH_SERVICE } from '../health.js'
import { declaredIn, fileOf, isService, isType } from '../protos/declarations.js'
import type { LinkedFile } from '../protos/link.js'
import { type Method, type Protos, UndeclaredError } from '../protos/protos.js'
import { STATUS_NAMES } from '../status.js'
import { describeFiles } from './describe-files.js'

const SERVICES = ['grpc.reflection.v1.ServerReflection', 'grpc.reflection.v1alpha.ServerReflection']

export function isReflection({ name }: Method): boolean {
  return name.startsWith('grpc.reflection.v1')
}

/** Answers one message of server reflection, whose two versions have the same fields. */
export function reflect(asked: Value, protos: Protos): Value {
  const answer = { validHost: child(asked, 'host') ?? '', originalRequest: asked }
  try {
    return { ...answer, ...lookUp(asked, protos) }
  } catch (error) {
    const errorCode = STATUS_NAMES.indexOf(error instanceof UndeclaredError ? 'NOT_FOUND' : 'INTERNAL')
    return { ...answer, errorResponse: { errorCode, errorMessage: messageOf(error) } }
  }
}

function lookUp(asked: Value, protos: Protos): ValueMap {
  if (child(asked, 'listServices') !== undefined) {
    const names = new Set([...protos.files.services, HEALTH_SERVICE, ...SERVICES])
    return { listServicesResponse: { service: [...names].map((name) => ({ name })) } }
  }
  const baseTypeName = child(asked, 'allExtensionNumbersOfType')
  if (typeof baseTypeName === 'string') {
    const extensionNumber = extensionsOf(baseTypeName, protos).map(({ field }) => field.id)
    return { allExtensionNumbersResponse: { baseTypeName, extensionNumber } }
  }
  const { name, linked } = fileAskedFor(asked, protos)
  const fileDescriptorProto = describeFiles(name, linked).map((bytes) => bytes.toString('base64'))
  return { fileDescriptorResponse: { fileDescriptorProto } }
}

function fileAskedFor(asked: Value, protos: Protos): { name: string; linked: LinkedFile } {
  const [filename, extension] = [child(asked, 'fileByFilename'), child(asked, 'fileContainingExtension')]
  if (filename !== undefined) {
    const name = protos.files.resolveImport(toText(filename))
    if (name) return { name, linked: protos.linked(name) }
    throw new UndeclaredError(`there is no file ${quoted(filename)} under fixtures/protos`)
  }
  if (extension !== undefined) {
    const [type, number] = [toText(child(extension, 'containingType')), child(extension, 'extensionNumber')]
    const found = extensionsOf(type, protos).find(({ field }) => field.id === number)
    if (found) return { name: fileOf(found.field), linked: found.linked }
    throw new UndeclaredError(`${quoted(type)} has no extension ${number}`)
  }
  const symbol = toText(child(asked, 'fileContainingSymbol')).replace(/^\./, '')
  const found = protos.find(symbol) ?? ownerOfMember(symbol, protos)
  if (found) return { name: fileOf(found.declared), linked: found.file }
  throw new UndeclaredError(`no .proto file under fixtures/protos declares ${quoted(symbol)}`)
}

/** For the name of a method or a field. */
function ownerOfMember(symbol: string, protos: Protos): ReturnType<Protos['find']> {
  const [, ownerName = '', member = ''] = /^(.*)\.(\w+)$/.exec(symbol) ?? []
  const found = protos.find(ownerName)
  const owner = found?.declared
  return (isService(owner) || isType(owner)) && owner.get(member) ? found : undefined
}

function extensionsOf(typeName: string, protos: Protos): { field: Field; linked: LinkedFile }[] {
  const own = protos.find(typeName)
  if (!isType(own?.declared))
    throw new UndeclaredError(`no .proto file under fixtures/protos declares ${quoted(typeName)}`)
  const extenders = protos.files.extending(own.declared.name).map((name) => protos.linked(name))
  const byNumber = new Map<number, { field: Field; linked: LinkedFile }>()
  for (const linked of [own.file, ...extenders]) {
    const type = declaredIn(linked.root, typeName)
    for (const { declaringField: field } of isType(type) ? type.fieldsArray : [])
      if (field) byNumber.set(field.id, { field, linked })
  }
  return [...byNumber.values()]
}
