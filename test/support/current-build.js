// Makes dist/ match the source before a test uses it, and has stacks name the source. project.js imports this.
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { isBuildCurrent, NO_SCHEMAS, ROOT } from '../../scripts/build/record.js'
import { withSourcePlaces } from '../../scripts/build/source-maps.js'

// What runs many files builds once for all, so that a save does not change the bundles under the tests that are running.
if (process.env.BUILT_CHECKOUT !== ROOT && !isBuildCurrent()) {
  const { status } = spawnSync(process.execPath, [join(ROOT, 'scripts/build.js')], { stdio: ['ignore', 2, 2] })
  // Code that compiles but throws is left to the test, whose stack says where.
  if (status !== 0 && status !== NO_SCHEMAS) {
    console.error('The test cannot run, since the source does not build.')
    process.exit(1)
  }
}

const format = Error.prepareStackTrace
Error.prepareStackTrace = (error, frames) => withSourcePlaces(format(error, frames))
