import { createRequire } from 'node:module'
import { loopback } from '../system/free-port.js'
import { peerFile } from '../system/paths.js'
import { writeInto } from '../system/scratch.js'
import { user } from '../workloads.js'

const responseOf = {
  literal: ({ json }) => ({ body: JSON.stringify(json), disableTemplating: true }),
  templated: () => ({ body: JSON.stringify(user("{{urlParam 'id'}}", "{{queryParam 'name'}}")) }),
}

export const mockoon = {
  name: 'Mockoon',
  package: '@mockoon/cli',
  warmUp: 3,
  setUp({ kind, routes }, { dir, port }) {
    const cli = peerFile('@mockoon/cli/bin/run.js')
    // Mockoon's own builders fill in the many fields that its files need.
    const { BuildEnvironment, BuildHTTPRoute } = createRequire(cli)('@mockoon/commons')
    const environment = BuildEnvironment({ hasDefaultRoute: false, hasContentTypeHeader: true, hasCorsHeaders: false })
    environment.cors = false
    environment.routes = routes.map((route) => {
      const built = { ...BuildHTTPRoute(), endpoint: route.path.slice(1) }
      Object.assign(built.responses[0], responseOf[kind](route))
      return built
    })
    environment.rootChildren = environment.routes.map(({ uuid }) => ({ type: 'route', uuid }))
    const file = writeInto(dir, 'environment.json', JSON.stringify(environment))
    return [
      ...[process.execPath, cli, 'start', '--data', file, '--hostname', loopback, '--port', port],
      ...['--disable-log-to-file', '--disable-admin-api', '--max-transaction-logs', 0],
    ]
  },
}
