import type { Options } from 'yargs'
import type { OptionDefinition, OptionName, OptionTypes } from '../server/options/definitions.js'
import { keyOf, OPTION_LIST } from '../server/options/definitions.js'
import type { ServerOptions } from '../server/options/server-options.js'
import { UsageError } from '../system/errors.js'
import { numberFlag, repeatedFlag, switchFlag, textFlag } from './command.js'
import { splitSetting } from './setting.js'

export const DIR_POSITIONAL = {
  type: 'string',
  describe: 'The mock project, or an OpenAPI description',
  defaultDescription: '. or mocks',
} as const

const FLAG_TYPES: Partial<Record<keyof OptionTypes, (about: string) => Options>> = {
  switch: switchFlag,
  port: numberFlag,
  count: numberFlag,
  few: numberFlag,
  status: numberFlag,
  texts: repeatedFlag,
  origins: repeatedFlag,
  state: (about) => repeatedFlag(`${about}, as key=value`),
  variables: (about) => repeatedFlag(`${about}, as key=value`),
  // Takes all that follows it, as a shell expands a glob.
  paths: (about) => ({ ...textFlag(about), array: true }),
}

function flagOf(name: string, { flag }: OptionDefinition): string | false {
  return flag ?? keyOf(name)
}

/** The flags of all options, or of some. */
export function optionFlags(only?: OptionName[]): Record<string, Options> {
  const flags = OPTION_LIST.flatMap(([name, definition]): [string, Options][] => {
    const { type, about, alias, group } = definition
    const flag = flagOf(name, definition)
    if (!flag || (only && !only.includes(name))) return []
    return [[flag, { ...(FLAG_TYPES[type] ?? textFlag)(about), alias, group: only ? undefined : `${group}:` }]]
  })
  const config = { ...textFlag('The config file, in the place of mockctl.yaml'), group: only ? undefined : 'Project:' }
  return { ...Object.fromEntries(flags), config }
}

/** The options that parsed flags stand for. */
export function optionsOf(args: Record<string, unknown>): ServerOptions {
  const options = OPTION_LIST.map(([name, definition]) => {
    const flag = flagOf(name, definition)
    const value = flag ? args[flag] : undefined
    return [name, Array.isArray(value) ? fromList(definition.type, value) : value]
  })
  return { ...Object.fromEntries(options), dir: args.dir, config: args.config }
}

function fromList(type: keyof OptionTypes, values: unknown[]): unknown {
  const texts = values.map(String)
  // A bare name is one of Holoserve's situations.
  if (type === 'state')
    return Object.fromEntries(texts.map((text) => splitSetting(text.includes('=') ? text : `situation=${text}`)))
  if (type === 'variables') return Object.fromEntries(texts.map(splitSetting))
  // yargs gives --no-cors as a list that holds false.
  return type === 'origins' && texts.includes('false') ? false : values
}

/** The server checks its options by the names that they have in the library. */
export function rethrowWithFlagNames(error: unknown): never {
  if (!(error instanceof UsageError)) throw error
  const flags = new Map(OPTION_LIST.map(([name, definition]) => [name as string, flagOf(name, definition)]))
  throw new UsageError(
    error.message.replace(/^"(\w+)"(?= should)/gm, (whole, name: string) =>
      flags.get(name) ? `--${flags.get(name)}` : whole,
    ),
  )
}
