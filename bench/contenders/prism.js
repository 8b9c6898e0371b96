import { loopback } from '../system/free-port.js'
import { peerFile } from '../system/paths.js'
import { writeInto } from '../system/scratch.js'

// With no schema, Prism has nothing to validate.
const operation = (example) => ({
  get: { responses: { 200: { description: 'OK', content: { 'application/json': { example } } } } },
})

export const prism = {
  name: 'Prism',
  package: '@stoplight/prism-cli',
  warmUp: 3,
  setUp({ routes }, { dir, port }) {
    const paths = Object.fromEntries(routes.map(({ path, json }) => [path, operation(json)]))
    const file = writeInto(
      dir,
      'openapi.json',
      JSON.stringify({ openapi: '3.0.3', info: { title: 'Benchmark', version: '1' }, paths }),
    )
    return [
      ...[
        process.execPath,
        peerFile('@stoplight/prism-cli/dist/index.js'),
        'mock',
        file,
        '--host',
        loopback,
        '--port',
        port,
      ],
      ...['--verboseLevel', 'silent', '--cors=false', '--multiprocess=false'],
    ]
  },
}
