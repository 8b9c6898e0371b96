import { readdirSync, readFileSync } from 'node:fs'
import { homedir, tmpdir } from 'node:os'
import { dirname, join, relative, resolve } from 'node:path'
import { orNothing } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'

const SWITCH = /-global-response-templating|globalTemplating\W+true|new ResponseTemplateTransformer\(true/
const STARTS_SERVERS =
  /^(Dockerfile.*|Makefile|Procfile|package\.json|pom\.xml|.*\.(sh|bat|cmd|ps1|ya?ml|gradle|kts))$/i
const SCRIPT_FOLDERS = ['', 'scripts', 'bin', 'docker']
const LARGEST_SCRIPT = 2 ** 20

/** The script that starts WireMock with global templating: in the root folder, or above it within its repository. */
export function findGlobalSwitch(filesFolder: string): string | undefined {
  const scripts = foldersOfProject(dirname(resolve(filesFolder)))
    .flatMap((folder) => SCRIPT_FOLDERS.map((below) => join(folder, below)))
    .flatMap((folder) =>
      namesIn(folder)
        .filter((name) => STARTS_SERVERS.test(name))
        .map((name) => join(folder, name)),
    )
  const found = scripts.find((path) => SWITCH.test(textOf(path).replace(/^\s*(#|\/\/).*$/gm, '')))
  return found && relative('.', found)
}

/** Outside a repository, only the root folder and its parent are taken to belong together. */
function foldersOfProject(root: string): string[] {
  const folders = [root]
  for (let folder = root; !statOf(join(folder, '.git')); folder = dirname(folder)) {
    if (dirname(folder) === folder) return folders.slice(0, 2).filter((one) => one !== homedir() && one !== tmpdir())
    folders.push(dirname(folder))
  }
  return folders
}

function namesIn(folder: string): string[] {
  return orNothing(() => readdirSync(folder).sort()) ?? []
}

function textOf(path: string): string {
  try {
    const stats = statOf(path)
    return stats?.isFile() && stats.size <= LARGEST_SCRIPT ? readFileSync(path, 'utf8') : ''
  } catch {
    return ''
  }
}
