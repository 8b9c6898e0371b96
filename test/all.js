// Runs every test file. tap's own runner gives each process a loader thread for its coverage, which the tests do not
// use, and which takes a tenth of their time.
import t from 'tap'
import { JOBS, testFiles } from '../scripts/run-tests.js'
import { ROOT } from './support/project.js'

const FILE_TIMEOUT_MS = 240_000

/** The files that take longest. One that starts near the end would run on with the other cores idle. */
const IS_LONG =
  /^test\/(storage\/backends|server\/(arbitrary-input|heavy-loads|resource-limits|sandboxes)|store\/replicas)/
const longestFirst = (files) => files.toSorted((a, b) => IS_LONG.test(b) - IS_LONG.test(a))

t.setTimeout(0)
t.jobs = JOBS

for (const name of longestFirst(testFiles([`${ROOT}test`]))) {
  // No test leaves loopback, and reading a machine's own certificates doubles the time that Node takes to start.
  const args = ['-u', 'NODE_OPTIONS', '-u', 'NODE_EXTRA_CA_CERTS', `BUILT_CHECKOUT=${ROOT}`, process.execPath, name]
  t.spawn('env', args, { name, cwd: ROOT, timeout: FILE_TIMEOUT_MS })
}
