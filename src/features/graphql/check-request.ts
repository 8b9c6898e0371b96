import type { GraphQLSchema } from 'graphql'
import type { Problem } from '../../api/index.js'
import type { ProjectAccess } from '../../engine/respond/project-access.js'
import { locateInPair } from '../../engine/snapshot/compile-file.js'
import type { Snapshot } from '../../engine/snapshot/snapshot.js'
import { variantsOf } from '../../language/pair/variants.js'
import type { Finding } from '../../source/problem.js'
import { didYouMean } from '../../value/nearest.js'
import { asList, child, isMap, type Path, type Value } from '../../value/value.js'

const TYPES = ['query', 'mutation', 'subscription'] as const
/** Leaves out operators, and the fields of introspection and Federation, which a schema need not list. */
const PLAIN_NAME = /^[A-Za-z]\w*$/

/** The schemas that a pair file names, by their files. Kept from compiling, so that the check reads nothing. */
const loaded = new WeakMap<ProjectAccess, Map<string, GraphQLSchema>>()

export function noteSchema(names: string[], schema: GraphQLSchema, access: ProjectAccess): void {
  loaded.set(access, (loaded.get(access) ?? new Map<string, GraphQLSchema>()).set(names.join('\0'), schema))
}

/** Warns where `request.graphql` asks for what none of the pair's schemas has. */
export function requestsOutsideSchema({ pairs }: Snapshot): Problem[] {
  return [...pairs.values()].flatMap((pair) => {
    const ofFile = loaded.get(pair.access)
    if (!ofFile) return []
    const schemas = variantsOf(pair.definition, 'response', () => {}).flatMap(
      ({ written }) => ofFile.get(asList(child(written.graphql, 'schema')).join('\0')) ?? [],
    )
    if (schemas.length === 0) return []
    return variantsOf(pair.definition, 'request', () => {})
      .flatMap(({ written, at }) => mistakesIn(written.graphql, schemas, [...at, 'graphql']))
      .flatMap((finding) => locateInPair(pair, { ...finding, severity: 'warning' }))
  })
}

function mistakesIn(pattern: Value | undefined, schemas: GraphQLSchema[], at: Path): Finding[] {
  const [type, field, given] = ['type', 'field', 'arguments'].map((key) => child(pattern, key))
  if (field === undefined) return []
  const roots = schemas.flatMap((schema) => {
    const types = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
    return TYPES.map((kind, index) => ({ kind, fields: types[index]?.getFields() ?? {} }))
  })
  return asList(field).flatMap((name, index): Finding[] => {
    if (typeof name !== 'string' || !PLAIN_NAME.test(name)) return []
    const owners = roots.filter(({ fields }) => Object.hasOwn(fields, name))
    const [first] = owners
    if (!first) {
      const names = roots.flatMap(({ fields }) => Object.keys(fields))
      const message = `the schema has no root field "${name}"${didYouMean(name, names) || '; add it there, or name another'}`
      return [{ at: Array.isArray(field) ? [...at, 'field', index] : [...at, 'field'], message }]
    }
    const fitting = owners.filter(({ kind }) => type === undefined || kind === type)
    if (fitting.length === 0)
      return [{ at: [...at, 'type'], message: `"${name}" is not a ${type}; did you mean "${first.kind}"?` }]
    // With a list of fields, the arguments may be those of any field of the operation.
    if (Array.isArray(field) || !isMap(given)) return []
    const known = fitting.flatMap(({ fields }) => fields[name]?.args.map((argument) => argument.name) ?? [])
    return Object.keys(given)
      .filter((key) => PLAIN_NAME.test(key) && !known.includes(key))
      .map((key) => ({
        at: [...at, 'arguments', key],
        onKey: true,
        message: `"${name}" has no argument "${key}"${didYouMean(key, known) || `; it takes ${known.join(', ') || 'none'}`}`,
      }))
  })
}
