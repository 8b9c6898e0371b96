import { loopback } from '../system/free-port.js'
import { peerFile } from '../system/paths.js'
import { writeInto } from '../system/scratch.js'
import { installedVersion } from '../system/versions.js'
import { user } from '../workloads.js'

const respond = (json) => ({ status: 200, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(json) })

const mappingOf = {
  literal: ({ path, json }) => ({ request: { method: 'GET', url: path }, response: respond(json) }),
  templated: ({ path }) => ({
    request: { method: 'GET', urlPathTemplate: path.replace(':id', '{id}') },
    response: {
      ...respond(user('{{request.path.id}}', '{{request.query.name}}')),
      transformers: ['response-template'],
    },
  }),
}

export const wiremock = {
  name: 'WireMock',
  package: 'wiremock',
  needs: ['java'],
  // The JVM takes this long to compile the hot path.
  warmUp: 30,
  setUp({ kind, routes }, { dir, port, quickStart }) {
    writeInto(dir, 'mappings/all.json', JSON.stringify({ mappings: routes.map(mappingOf[kind]) }))
    const jvm = quickStart ? ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'] : ['-XX:+UseParallelGC', '-Xms1g']
    const jar = peerFile(`wiremock/build/wiremock-standalone-${installedVersion('wiremock')}.jar`)
    return [
      ...['java', ...jvm, '-jar', jar, '--root-dir', dir, '--bind-address', loopback, '--port', port],
      ...['--no-request-journal', '--disable-request-logging', '--disable-banner', '--disable-gzip'],
      ...['--disable-http2-plain', '--disable-extensions-scanning', '--use-chunked-encoding', 'never'],
      ...(kind === 'templated' ? [] : ['--disable-response-templating']),
    ]
  },
}
