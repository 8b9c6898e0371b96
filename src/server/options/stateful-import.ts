import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { namesIn } from '../../engine/respond/setting-tools.js'
import { COLLECTIONS } from '../../features/resource/collections/description.js'
import type { ImportOptions } from '../../import/import-project.js'
import { withoutEnding } from '../../source/data-file-name.js'
import { orNothing, UsageError } from '../../system/errors.js'
import { checkTypes } from './check-options.js'
import { readConfig } from './config-file.js'
import { configIn } from './config-name.js'

/** Whether an import into this project infers collections: by its flags, or else by the project's config file. */
export function statefulIn(
  project: string,
  flags: { stateful?: boolean | undefined; items?: number | undefined },
): ImportOptions['stateful'] {
  checkTypes({ items: flags.items })
  const path = configIn(project)
  // Only the flag makes a broken config file matter here.
  const config = path === undefined ? undefined : flags.stateful ? readConfig(path) : orNothing(() => readConfig(path))
  if (!(flags.stateful ?? config?.options.stateful)) {
    if (flags.items !== undefined) throw new UsageError('--items needs --stateful')
    return undefined
  }
  const files = orNothing(() => readdirSync(join(project, 'fixtures', COLLECTIONS))) ?? []
  const taken = [...namesIn(config?.settings[COLLECTIONS]), ...files.map(withoutEnding)]
  return { items: flags.items ?? config?.options.items, isAsked: flags.stateful === true, taken }
}
