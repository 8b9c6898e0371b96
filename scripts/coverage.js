// Runs the test files and folders that it is given, or all, and reports which statements of src/ they ran.
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { createContext } from 'istanbul-lib-report'
import reports from 'istanbul-reports'
import { ROOT } from './build/record.js'
import { Counts } from './coverage/counts.js'
import { interruption, runTests, testFiles } from './run-tests.js'

const REPORT = join(ROOT, '.build/coverage')
const PRELOAD = `--require ${JSON.stringify(join(ROOT, 'scripts/coverage/preload.cjs'))}`

const files = testFiles(process.argv.length > 2 ? process.argv.slice(2) : [join(ROOT, 'test')])
execFileSync(process.execPath, [join(ROOT, 'scripts/build.js')], { stdio: 'inherit' })

const [counts, signal] = [new Counts(), interruption()]
const failed = await runTests(files, {
  signal,
  envFor: (folder) => ({
    NODE_V8_COVERAGE: join(folder, 'coverage'),
    NODE_OPTIONS: PRELOAD,
    COVERAGE_NODE_OPTIONS: PRELOAD,
    // Counting slows the tests.
    TAP_TIMEOUT: '600',
  }),
  // V8 writes megabytes for each process, so they are added up and removed as the run goes.
  afterFile: (folder) => counts.add(join(folder, 'coverage')),
})
if (signal.aborted) process.exit(130)

rmSync(REPORT, { recursive: true, force: true })
const context = createContext({ dir: REPORT, coverageMap: await counts.ofSource() })
for (const name of ['html', 'lcovonly', 'text-summary']) reports.create(name, { projectRoot: ROOT }).execute(context)
console.log(`Each file is in ${join(REPORT, 'index.html')}, and in lcov.info beside it.`)
process.exitCode = failed.length > 0 ? 1 : 0
