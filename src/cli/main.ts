import { existsSync } from 'node:fs'
import { debuglog } from 'node:util'
import yargs from 'yargs'
import { ControlError, NoServerError } from '../client/transport.js'
import { ProblemsError } from '../source/problem.js'
import { messageOf, UsageError } from '../system/errors.js'
import { beforeFlagsChange } from '../system/v8-tuning.js'
import { VERSION } from '../system/version.js'
import { didYouMean } from '../value/nearest.js'
import { PARSING } from './command.js'
import { bucketCommand } from './commands/bucket.js'
import { checkCommand } from './commands/check.js'
import { clockCommand } from './commands/clock.js'
import { coverageCommand } from './commands/coverage.js'
import { explainCommand } from './commands/explain.js'
import { forceCommand } from './commands/force.js'
import { generateCommand } from './commands/generate.js'
import { historyCommand } from './commands/history.js'
import { importCommand } from './commands/import.js'
import { initCommand } from './commands/init.js'
import { mcpCommand } from './commands/mcp.js'
import { pairsCommand } from './commands/pairs.js'
import { resetCommand } from './commands/reset.js'
import { runCommand } from './commands/run.js'
import { sandboxCommand } from './commands/sandbox.js'
import { loadCommand, saveCommand } from './commands/save.js'
import { schemaCommand } from './commands/schema.js'
import { serveCommand } from './commands/serve.js'
import { stateCommand } from './commands/state.js'
import { sweepCommand } from './commands/sweep.js'
import { verifyCommand } from './commands/verify.js'
import type { CommandGroup } from './help.js'
import { overview, usageOf } from './help.js'
import { EXIT, print, printableLines, printJson } from './output.js'

const COMPLETION = { command: 'completion', describe: 'Print a completion script for bash or zsh', handler() {} }

const GROUPS: CommandGroup[] = [
  {
    title: 'Every day',
    commands: [serveCommand, initCommand, stateCommand, historyCommand, bucketCommand, generateCommand],
  },
  { title: 'Find out why', commands: [checkCommand, explainCommand, pairsCommand] },
  {
    title: 'In tests',
    commands: [
      verifyCommand,
      forceCommand,
      clockCommand,
      resetCommand,
      runCommand,
      sandboxCommand,
      saveCommand,
      loadCommand,
      coverageCommand,
      sweepCommand,
    ],
  },
  {
    title: 'With other tools',
    commands: [importCommand, schemaCommand, mcpCommand, COMPLETION],
  },
]

const COMMANDS = GROUPS.flatMap(({ commands }) => commands)
const COMMAND_NAMES = [...COMMANDS.map((command) => usageOf(command).split(' ', 1)[0] ?? ''), 'help']

/** `onStarted` is called once a command has ended, or a server listens. */
export async function main(args: string[], onStarted: () => void): Promise<void> {
  beforeFlagsChange(onStarted)
  // A reader such as `head` may leave early. A command is done then; a server goes on without its log.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', () => process.listenerCount('SIGINT') === 0 && process.exit())
  }
  try {
    refuseMistypedCommand(args)
    if (args.length === 1 && /^(--help|-h|help)$/.test(args[0] ?? '')) return print(overview(GROUPS))
    const parser = yargs(args)
      .scriptName('mockctl')
      .detectLocale(false)
      .parserConfiguration(PARSING)
      .command(COMMANDS.filter((command) => command !== COMPLETION))
      .completion(COMPLETION.command, COMPLETION.describe)
      .version(VERSION)
      .alias('h', 'help')
      .wrap(Math.min(process.stdout.columns || 110, 110))
      .strict()
      .exitProcess(false)
      .fail((message, error) => {
        throw error && error.name !== 'YError' ? error : new UsageError(`${message}\nSee "mockctl --help".`)
      })
    // Left to itself, yargs would go on to serve a folder called "completion".
    if (args[0] === 'completion' && args.length === 1) parser.showCompletionScript()
    else await parser.parseAsync()
    onStarted()
  } catch (error) {
    debuglog('mockctl')('%s', (error as Error)?.stack)
    process.stderr.write(
      `${error instanceof ProblemsError ? error.message : `mockctl: ${printableLines(messageOf(error))}`}\n`,
    )
    if (args.find((word) => word === '--json' || word === '--') === '--json') printJson({ error: messageOf(error) })
    process.exitCode = exitCodeOf(error)
  }
}

/** The first word may also be the folder to serve, so a typo would otherwise be reported as a missing folder. */
function refuseMistypedCommand([first]: string[]): void {
  if (first === undefined || first.startsWith('-') || COMMAND_NAMES.includes(first) || existsSync(first)) return
  throw new UsageError(`"${first}" is neither a command nor a folder${didYouMean(first, COMMAND_NAMES)}`)
}

function exitCodeOf(error: unknown): number {
  if (error instanceof NoServerError) return EXIT.noServer
  const isRefusedAsked = error instanceof ControlError && [400, 401, 403].includes(error.status)
  return error instanceof UsageError || isRefusedAsked ? EXIT.usage : EXIT.failed
}
