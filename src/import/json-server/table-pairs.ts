import { escapePath } from '../../language/match/path-segments.js'
import type { ValueMap } from '../../value/value.js'
import { member } from '../conversion/template-code.js'
import type { Relation, Table } from './relations.js'

export function pathFor(name: string): string {
  return `/${escapePath(encodeURI(name).replace(/[?#]/g, encodeURIComponent))}`
}

/** The resource, and the routes that its relations give. */
export function tablePairs(table: Table, relations: Relation[]): ValueMap[] {
  const path = pathFor(table.name)
  const below = relations.filter(({ parent }) => parent === table)
  const nested = below.map(({ children, foreignKey, hasNumbers }) => {
    const where = { [foreignKey]: `{{${hasNumbers ? 'number ' : ''}request.params.${foreignKey}}}` }
    return {
      request: { path: `${path}/:${foreignKey}${pathFor(children.name)}` },
      response: { resource: { ...resourceOf(children), where } },
    }
  })
  return [{ request: { path }, response: { resource: resourceOf(table) } }, ...nested]
}

function resourceOf({ fixture, key }: Table): ValueMap {
  return { from: fixture, ...(key !== 'id' && { key }), deleted: {}, missing: {} }
}

/** A map is one thing to read and replace. State holds it once it has changed. */
export function singularPair(name: string, fixture: string): ValueMap {
  const key = `db.${fixture}`
  const present = `default ${member('state', [key])} ${member('fixtures', [fixture])}`
  const change = (method: string, value: string): ValueMap => ({
    condition: `request.method == :${method}`,
    transitions: { [key]: `{{${value}}}` },
  })
  return {
    request: { method: ['GET', 'POST', 'PUT', 'PATCH'], path: pathFor(name) },
    responses: {
      default: { json: `{{${present}}}` },
      create: { ...change('POST', 'merge request.json'), status: 201 },
      replace: change('PUT', 'merge request.json'),
      update: change('PATCH', `merge (${present}) request.json`),
    },
  }
}

/** For a list whose items nothing tells apart, such as one of texts. */
export function readOnlyPair(name: string, fixture: string): ValueMap {
  return { request: { method: 'GET', path: pathFor(name) }, response: { imports: [{ path: fixture, as: 'json' }] } }
}
