import { freePort, loopback } from '../system/free-port.js'
import { peerFile } from '../system/paths.js'
import { writeInto } from '../system/scratch.js'
import { user } from '../workloads.js'

// mountebank closes the connection unless told otherwise.
const respond = (json) => ({
  is: {
    statusCode: 200,
    headers: { 'Content-Type': 'application/json', Connection: 'keep-alive' },
    body: JSON.stringify(json),
  },
})
const copy = (from, into, selector) => ({ copy: { from, into, using: { method: 'regex', selector } } })

const stubOf = {
  literal: ({ path, json }) => ({
    predicates: [{ equals: { method: 'GET', path }, caseSensitive: true }],
    responses: [respond(json)],
  }),
  templated: ({ path }) => ({
    predicates: [{ startsWith: { method: 'GET', path: path.replace(':id', '') }, caseSensitive: true }],
    responses: [
      {
        ...respond(user('ID', 'NAME')),
        behaviors: [copy('path', 'ID', '[^/]+$'), copy({ query: 'name' }, 'NAME', '.+')],
      },
    ],
  }),
}

export const mountebank = {
  name: 'mountebank',
  package: '@mbtest/mountebank',
  warmUp: 3,
  async setUp({ kind, routes }, { dir, port }) {
    const imposter = { protocol: 'http', host: loopback, port, recordRequests: false, stubs: routes.map(stubOf[kind]) }
    const file = writeInto(dir, 'imposters.json', JSON.stringify({ imposters: [imposter] }))
    return [
      ...[process.execPath, peerFile('@mbtest/mountebank/bin/mb'), 'start', '--configfile', file, '--noParse'],
      ...['--host', loopback, '--port', await freePort(), '--localOnly', '--nologfile', '--loglevel', 'error'],
    ]
  },
}
