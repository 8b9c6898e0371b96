import { dirname, resolve } from 'node:path'
import type { Project } from '../../engine/snapshot/project.js'
import { openProject } from '../../features/open-project.js'
import { DATA_FILE } from '../../source/data-file-name.js'
import { displayName } from '../../system/display-name.js'
import { UsageError } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { toValue } from '../../value/to-json.js'
import type { ValueMap } from '../../value/value.js'
import { asList } from '../../value/value.js'
import { checkTogether, checkTypes } from './check-options.js'
import type { Config } from './config-file.js'
import { readConfig } from './config-file.js'
import { configPathsIn, projectFolderIn } from './config-name.js'
import { inlineFiles } from './inline-files.js'
import type { ServerOptions } from './server-options.js'
import type { SharedOptions } from './shared-options.js'
import { unreadConfigs } from './unread-configs.js'
import { stateCheck } from './unread-state.js'

export interface ResolvedOptions {
  /** What the caller gave. */
  given: ServerOptions
  config: Config | undefined
  /** Where the config file was looked for. */
  configPaths: string[]
  /** The two together. */
  options: ServerOptions
}

/** Lays flags or the library's options over the config file. Throws UsageError or ProblemsError. */
export function resolveOptions(asked: ServerOptions, defaults: SharedOptions = {}): ResolvedOptions {
  checkTypes(asked)
  const given: ServerOptions = Object.fromEntries(
    Object.entries(withFolder(withDescription(asked))).filter(([, value]) => value !== undefined),
  )
  const configPaths = configPathsOf(given)
  const path = configPaths.find((candidate) => statOf(candidate)?.isFile())
  const config = path === undefined ? undefined : readConfig(path)
  const options = { ...defaults, ...overConfig(given, config) }
  checkTogether(options)
  return { given, config, configPaths, options }
}

/** A file in the place of the project's folder is a description to serve, as in `mockctl serve openapi.yaml`. */
function withDescription(asked: ServerOptions): ServerOptions {
  const { dir } = asked
  const stats = dir === undefined ? undefined : statOf(dir)
  const isFile = stats ? stats.isFile() : DATA_FILE.test(dir ?? '')
  return isFile ? { ...asked, dir: undefined, description: dir } : asked
}

/** Where nothing says what to serve, the project may be in `mocks`. */
function withFolder(asked: ServerOptions): ServerOptions {
  const { dir, config, description, pairs, fixtures, pairFiles, layouts } = asked
  const isOpen = [dir, description, pairs, fixtures, layouts, ...asList(pairFiles)].every((one) => one === undefined)
  return isOpen && !config && projectFolderIn('.') !== '.' ? { ...asked, dir: projectFolderIn('.') } : asked
}

function configPathsOf(given: ServerOptions): string[] {
  const { config, dir = '.', pairFiles, fixtureFiles } = given
  if (typeof config === 'string') {
    if (!statOf(config)?.isFile()) throw new UsageError(`there is no file "${config}"`)
    return [resolve(config)]
  }
  if (config === false || isWithoutFolders(given)) return []
  // A file of that name may also be one of pairs or data.
  const others = [...asList(pairFiles), ...asList(fixtureFiles)].map((named) => resolve(named))
  return configPathsIn(dir).filter((path) => !others.includes(path))
}

function isWithoutFolders({ dir, config, pairs, fixtures }: ServerOptions): boolean {
  return dir === undefined && !config && (pairs ?? fixtures) !== undefined
}

export function overConfig(given: ServerOptions, config: Config | undefined): ServerOptions {
  if (!config) return given
  const { options } = config
  return {
    ...options,
    ...(given.controlOpen ? { controlToken: undefined } : {}),
    ...(given.controlToken ? { controlOpen: undefined } : {}),
    ...given,
    // The folder that holds the config file only says where to find it.
    dir: given.config && given.dir ? given.dir : options.dir,
    state: { ...options.state, ...given.state },
    variables: { ...options.variables, ...given.variables },
    presets: { ...options.presets, ...given.presets },
  }
}

/** What pairs and control routes read of the options. */
export function settingsOf({ variables = {}, presets = {} }: ServerOptions, config: Config | undefined): ValueMap {
  return { ...config?.settings, variables: toValue(variables), presets: toValue(presets) }
}

/** The name under which the config file's problems are kept at the start, even if there is no such file. */
export function configNameOf({ config, configPaths: [first = ''] }: ResolvedOptions): string {
  return config?.file ?? displayName(first)
}

/** Loads the project that the options describe. */
export function projectOf(resolved: ResolvedOptions, { cachesAnySize = false } = {}): Project {
  const { given, options, config, configPaths } = resolved
  const project = openProject({
    ...options,
    cachesAnySize,
    pairFiles: asList(options.pairFiles),
    fixtureFiles: asList(options.fixtureFiles),
    withoutFolders: isWithoutFolders(given),
    inline: inlineFiles(options),
    settings: settingsOf(options, config),
    check: stateCheck(options, config),
    locate: config?.locate,
    configFolder: config && dirname(config.path),
  })
  const problems = unreadConfigs(configPaths, config?.path)
  if (problems.length > 0) project.contribute(configNameOf(resolved), { problems })
  return project
}
