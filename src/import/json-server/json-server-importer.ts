import { basename, dirname, join } from 'node:path'
import { statOf } from '../../system/file-stats.js'
import { child, entriesOf, isMap, isScalar, mapOf, type Value } from '../../value/value.js'
import { isCollection } from '../conversion/collection.js'
import { member } from '../conversion/template-code.js'
import type { Importer } from '../importer.js'
import { keyOf, withOwnIds } from './item-ids.js'
import { parseJson5 } from './json5-file.js'
import { relationsOf, type Table } from './relations.js'
import { readOnlyPair, singularPair, tablePairs } from './table-pairs.js'

const DIFFERENCES = [
  'a resource refuses a changed id, merges a PATCH deeply, and answers a taken id with 409',
  'a filter on a field that no item has gives an empty list, and _like takes no regex',
]
const RELATION_DIFFERENCES = 'deleting an item keeps its children'

export const jsonServerImporter: Importer = {
  format: 'json-server',

  parse: (path, text) => (/\.json5$/i.test(path) ? parseJson5(path, text) : undefined),

  /** A database names no format, so this goes by its shape or its file's name, and is asked last. */
  recognises({ path, data }) {
    const values = membersOf(data).map(([, value]) => value)
    if (values.every(isScalar)) return false
    if (/(^|[^a-z])(db|database)\.json5?$/i.test(basename(path))) return true
    const hasIds = (value: Value): boolean =>
      Array.isArray(value) && value.some((item) => child(item, 'id') !== undefined)
    return /\.json5?$/i.test(path) && !values.some(isScalar) && values.some(hasIds)
  },

  convert({ path, data }, output) {
    const tables: Table[] = []
    const whole: [string, string][] = []
    for (const [name, written] of membersOf(data)) {
      const value = withOwnIds(written, (index, id) =>
        output.omit(path, `${name}.${index}`, `its id is missing or taken, so it gets ${id}`),
      )
      if (isScalar(value) || !/^[^/]+$/.test(name)) {
        output.omit(path, name, 'only a list or a map, under a name with no slash, gets routes')
        continue
      }
      const fixture = output.data(name, value)
      const initial = member('fixtures', [fixture])
      const key = keyOf(value)
      if (isMap(value)) {
        output.pair(name, singularPair(name, fixture))
        whole.push([name, `{{default ${member('state', [`db.${fixture}`])} ${initial}}}`])
      } else if (isCollection(value, key)) {
        if (key !== 'id') output.omit(path, name, `its items have no "id", so "${key}" identifies them`)
        tables.push({ name, fixture, items: value, key })
        whole.push([name, `{{${member('resources', [fixture])}}}`])
      } else {
        output.omit(
          path,
          name,
          'its items do not each have their own "id", so the list can be read, but not queried or changed',
        )
        output.pair(name, readOnlyPair(name, fixture))
        whole.push([name, `{{${initial}}}`])
      }
    }
    const relations = relationsOf(tables)
    for (const table of tables) {
      const pairs = tablePairs(table, relations)
      output.pair(table.name, pairs.length === 1 ? (pairs[0] ?? {}) : pairs)
    }
    if (child(data, 'db') === undefined) {
      output.pair('db', {
        request: { method: 'GET', path: '/db' },
        response: { json: mapOf(whole.filter(([name]) => !name.includes('{{'))) },
      })
    }
    if (tables[0]) for (const reason of DIFFERENCES) output.omit(path, tables[0].name, reason)
    if (relations[0]) output.omit(path, relations[0].parent.name, RELATION_DIFFERENCES)
    const routes = join(dirname(path), 'routes.json')
    if (statOf(routes)) output.omit(routes, '', 'rewritten routes are not imported; change the path of a pair instead')
  },
}

function membersOf(data: Value | undefined): [string, Value][] {
  return isMap(data) ? entriesOf(data).filter(([name]) => name !== '$schema') : []
}
