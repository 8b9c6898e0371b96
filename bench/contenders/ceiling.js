import { join } from 'node:path'
import { benchDir } from '../system/paths.js'
import { writeInto } from '../system/scratch.js'

export const ceiling = {
  name: 'bare node:http',
  warmUp: 2,
  setUp({ kind, routes }, { dir, port }) {
    const file = writeInto(dir, 'routes.json', JSON.stringify({ kind, routes }))
    return [process.execPath, join(benchDir, 'contenders/ceiling-server.js'), file, port]
  },
}
