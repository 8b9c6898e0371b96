// Runs every test file. tap's own runner gives each process a loader thread for its coverage, which the tests do not
// use, and which takes a tenth of their time.
import { readdirSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import t from 'tap'
import { ROOT } from './support/project.js'

const FILE_TIMEOUT_MS = 240_000

const files = readdirSync(`${ROOT}/test`, { recursive: true }).filter((name) => name.endsWith('.test.js'))

t.setTimeout(0)
// More than one for each core, since many tests wait for a server.
t.jobs = Math.min(availableParallelism() + 2, 8)

for (const name of files.sort().map((file) => `test/${file}`)) {
  // No test leaves loopback, and reading a machine's own certificates doubles the time that Node takes to start.
  const args = ['-u', 'NODE_OPTIONS', '-u', 'NODE_EXTRA_CA_CERTS', process.execPath, name]
  t.spawn('env', args, { name, cwd: ROOT, timeout: FILE_TIMEOUT_MS })
}
