import { dirname } from 'node:path'
import type { Project } from '../../engine/snapshot/project.js'
import { ProblemsError, problemAt } from '../../source/problem.js'
import { displayName } from '../../system/display-name.js'
import { messageOf } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { deepEqual } from '../../value/compare.js'
import { type Config, readConfig } from './config-file.js'
import { keyOf, OPTION_LIST } from './definitions.js'
import type { ResolvedOptions } from './resolve-options.js'
import { configNameOf, overConfig, settingsOf } from './resolve-options.js'
import { unreadConfigs } from './unread-configs.js'
import { stateCheck } from './unread-state.js'

/** Follows each name that the config file may have, since it may be written or renamed while the server runs. */
export function followConfig(project: Project, resolved: ResolvedOptions): void {
  const { configPaths } = resolved
  let current = resolved.config?.path
  const onChange = (): void => {
    const path = configPaths.find((candidate) => statOf(candidate)?.isFile()) ?? current
    if (!path) return
    const before = current ? displayName(current) : configNameOf(resolved)
    if (before !== displayName(path)) project.contribute(before, { problems: [] })
    current = path
    applyConfig(project, path, resolved)
  }
  for (const path of configPaths) project.follow(path, onChange)
}

/** Applies what can change while the server runs, and warns of what cannot. A broken file keeps its last good version. */
function applyConfig(project: Project, path: string, resolved: ResolvedOptions): void {
  const { given, config: atStart, options: running } = resolved
  try {
    const config = readConfig(path)
    const options = overConfig(given, config)
    const empty: Config = { ...config, options: { dir: dirname(path) } }
    const before = overConfig(given, atStart ?? empty)
    const names = [...OPTION_LIST.flatMap(([name, { reloads }]) => (reloads ? [] : name)), 'dir' as const]
    const problems = names
      .filter((name) => !deepEqual(options[name], before[name]) && !deepEqual(options[name], running[name]))
      .flatMap((name) => config.warn([keyOf(name)], `the change to "${keyOf(name)}" needs a restart`))
      .concat(unreadConfigs(resolved.configPaths, path))
    project.contribute(config.file, {
      problems,
      settings: settingsOf(options, config),
      check: stateCheck(options, config),
      locate: config.locate,
    })
  } catch (error) {
    const file = displayName(path)
    const problems = error instanceof ProblemsError ? error.problems : [problemAt(file, '', 0, messageOf(error))]
    project.contribute(file, { problems })
  }
}
