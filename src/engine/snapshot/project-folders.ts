import { basename, dirname, join, resolve, sep } from 'node:path'
import picomatch from 'picomatch'
import { DATA_FILE, TABLE_FILE } from '../../source/data-file-name.js'
import { withSlashes } from '../../system/confined-path.js'
import { statOf } from '../../system/file-stats.js'
import { INSTALLED } from '../feature.js'
import { isIgnoredName } from './scan.js'

export interface FolderOptions {
  /** Reads no folder that is not named. */
  withoutFolders?: boolean
  dir?: string
  pairFiles?: string[]
  fixtureFiles?: string[]
  templates?: string
}

/** A folder, and which of its files count. */
export interface FileSource {
  folder: string
  recursive: boolean
  /** Undefined for a file that does not belong. */
  idOf(path: string): string | undefined
  /** Files named one by one, which must exist. */
  named?: Set<string>
  /** The glob that was given, if any. */
  pattern?: string
}

/** Where a project's files are. All paths are absolute. */
export interface ProjectFolders {
  root: string
  pairs: FileSource[]
  data: FileSource[]
  /** See setting-files.ts. */
  settings: FileSource[]
  templates: FileSource[]
  filesFolder: string
  /** That one and the features' own: folders whose files are read only where a pair names them. */
  assetFolders: string[]
}

const TEMPLATE_FILE = /\.hbs$/i
const FIXTURE_FILE = new RegExp(`${DATA_FILE.source}|${TABLE_FILE.source}`, 'i')

/** Patterns and `templates` are relative to the working directory, as a shell would take them. */
export function foldersOf(options: FolderOptions): ProjectFolders {
  const { dir = '.', pairFiles = [], fixtureFiles = [], templates, withoutFolders } = options
  const root = resolve(dir)
  const orFolder = (patterns: string[], name: string, ending: RegExp): FileSource[] =>
    patterns.length > 0 || withoutFolders
      ? patternSources(patterns, ending)
      : [folderSource(join(root, 'fixtures', name), ending)]
  return {
    root,
    pairs: orFolder(pairFiles, 'pairs', DATA_FILE),
    data: orFolder(fixtureFiles, 'data', FIXTURE_FILE),
    settings: INSTALLED.flatMap(({ settingFolders = [] }) => (withoutFolders ? [] : settingFolders)).map((key) =>
      settingSource(root, key),
    ),
    templates:
      withoutFolders && templates === undefined
        ? []
        : [folderSource(templates === undefined ? join(root, 'templates') : resolve(templates), TEMPLATE_FILE)],
    filesFolder: join(root, 'fixtures', 'files'),
    assetFolders: ['files', ...INSTALLED.flatMap(({ folders = [] }) => folders)].map((name) =>
      join(root, 'fixtures', name),
    ),
  }
}

function nameBelow(folder: string, path: string): string | undefined {
  // Both are resolved already, and path.relative would resolve them again for every file.
  const start = folder.endsWith(sep) ? folder : folder + sep
  const name = path.startsWith(start) ? withSlashes(path.slice(start.length)) : undefined
  return name?.split('/').some(isIgnoredName) ? undefined : name
}

function folderSource(folder: string, extension: RegExp): FileSource {
  const idOf = (path: string): string | undefined =>
    extension.test(path) ? nameBelow(folder, path)?.replace(extension, '') : undefined
  return { folder, recursive: true, idOf }
}

function settingSource(root: string, key: string): FileSource {
  const { folder, idOf } = folderSource(join(root, 'fixtures', key), DATA_FILE)
  return {
    folder,
    recursive: false,
    idOf: (path) =>
      idOf(path)
        ?.match(/^[^/]+$/)?.[0]
        .replace(/^/, `${key}/`),
  }
}

function baseId(path: string, ending: RegExp): string {
  return basename(path).replace(ending, '')
}

/** Files that are named outright. The set may grow. */
export function namedSource(folder: string, named: Set<string>, ending = DATA_FILE): FileSource {
  return {
    folder,
    recursive: false,
    named,
    idOf: (path) => (named.has(path) && !isIgnoredName(basename(path)) ? baseId(path, ending) : undefined),
  }
}

function patternSources(patterns: string[], ending: RegExp): FileSource[] {
  const namedByFolder = new Map<string, Set<string>>()
  const globs: FileSource[] = []
  for (const pattern of patterns) {
    const path = resolve(pattern)
    const stats = statOf(path)
    const { base, glob, isGlob } = picomatch.scan(withSlashes(pattern))
    if (stats?.isDirectory()) globs.push(globSource(path, '**', pattern, ending))
    else if (isGlob && !stats) globs.push(globSource(resolve(base), glob, pattern, ending))
    else namedByFolder.set(dirname(path), (namedByFolder.get(dirname(path)) ?? new Set<string>()).add(path))
  }
  return [...globs, ...[...namedByFolder].map(([folder, named]) => namedSource(folder, named, ending))]
}

function globSource(folder: string, glob: string, pattern: string, ending: RegExp): FileSource {
  const matches = picomatch(glob)
  const idOf = (path: string): string | undefined => {
    const name = ending.test(path) ? nameBelow(folder, path) : undefined
    return name && (matches(name) || matches(name.replace(ending, (end) => end.toLowerCase())))
      ? baseId(path, ending)
      : undefined
  }
  return { folder, recursive: /\/|\*\*/.test(glob), idOf, pattern }
}
