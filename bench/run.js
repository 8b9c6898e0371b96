import { describeMachine } from './describe-machine.js'
import { formatReport } from './format-report.js'
import { parseOptions } from './parse-options.js'
import { prepare } from './prepare.js'
import { stopAll } from './system/processes.js'
import { keepScratch } from './system/scratch.js'

// Exiting runs the handlers that stop the servers and remove the generated projects.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130))

async function run() {
  const options = parseOptions(process.argv.slice(2))
  if (options.keep) keepScratch()
  prepare(options)
  const machine = describeMachine(options)
  const results = []
  for (const row of options.rows) {
    console.error(`\n${row.name}: ${row.title}`)
    try {
      results.push({ row, ...(await row.measure(row, options)) })
    } catch (error) {
      console.error(`  failed: ${error.message}`)
      results.push({ row, verdicts: [{ result: '**failed to run**' }] })
      process.exitCode = 1
    } finally {
      await stopAll()
    }
  }
  console.log(`\n${formatReport(results)}\n\n${machine}`)
  console.error(`\nfinished in ${Math.round(process.uptime())} s`)
}

run().catch((error) => {
  console.error(error.message)
  process.exit(2)
})
