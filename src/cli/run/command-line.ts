import type { Argv } from 'yargs'
import type { ServerOptions } from '../../server/options/server-options.js'
import { codeOf, messageOf, UsageError } from '../../system/errors.js'
import { printable, quoted } from '../../value/printable.js'
import { PARSING } from '../command.js'
import { DIR_POSITIONAL, optionFlags } from '../option-flags.js'

/** What `run` and `sweep` are asked for. */
export interface Job {
  options: ServerOptions
  /** The program and its arguments. */
  words: string[]
}

/** Takes the flags of `serve`, without listing them again, and a command after `--`. */
export function withCommand(yargs: Argv): Argv {
  const flags = Object.entries(optionFlags()).map(([name, flag]) => [name, { ...flag, hidden: true }])
  return yargs
    .parserConfiguration({ ...PARSING, 'populate--': true })
    .positional('dir', DIR_POSITIONAL)
    .options(Object.fromEntries(flags))
    .epilogue('It also takes the flags of "mockctl serve", such as --forward-proxy.') as Argv
}

export function wordsOf(args: Record<string, unknown>, name: string): string[] {
  const words = ((args['--'] ?? []) as unknown[]).map(String)
  if (!words[0]) throw new UsageError(`give the command after "--", as in: mockctl ${name} -- npm test`)
  return words
}

/** Says why a command did not start, and gives the exit code that a shell has for that. */
export function reportUnstarted([program = '']: string[], error: unknown): number {
  const isMissing = codeOf(error) === 'ENOENT'
  const hint = /\s/.test(program) ? '; for a line of shell, write: -- sh -c "…"' : ''
  const cause = isMissing ? `there is no such command${hint}` : printable(messageOf(error))
  process.stderr.write(`mockctl: cannot run ${quoted(program)}: ${cause}\n`)
  return isMissing ? 127 : 126
}
