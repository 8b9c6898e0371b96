import { join, resolve } from 'node:path'
import { statOf } from '../../system/file-stats.js'

/** Where a folder's config file may be. The first that exists counts. */
export function configPathsIn(folder: string): string[] {
  return ['mockctl.yaml', 'mockctl.yml', 'mockctl.json'].map((name) => resolve(folder, name))
}

/** The config file of the project in this folder, if it has one. */
export function configIn(folder: string): string | undefined {
  return configPathsIn(folder).find((path) => statOf(path)?.isFile())
}

/** This folder, unless it is no mock project and its `mocks` is one. */
export function projectFolderIn(folder: string): string {
  const isProject = (path: string): boolean => !!(configIn(path) ?? statOf(join(path, 'fixtures', 'pairs')))
  const mocks = join(folder, 'mocks')
  return !isProject(folder) && isProject(mocks) ? mocks : folder
}
