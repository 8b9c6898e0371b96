// npm runs this after `npm ci`, before `npm pack`, and in a clone of its own when it installs from a git URL.
// With --global, npm's install in that clone is global too, which goes wrong in two ways that are mended here.
import { execFileSync } from 'node:child_process'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const { npm_execpath: npm, npm_config_global_prefix: prefix } = process.env
const clone = process.cwd()
const node = (...args) => execFileSync(process.execPath, args, { stdio: 'inherit' })

function npmIn(folder, ...args) {
  const here = ['--global=false', '--location=project', `--prefix=${folder}`]
  node(npm, ...args, ...here, '--ignore-scripts', '--no-audit', '--no-fund')
}

/**
 * It sets the package's folder aside, while the dependencies are being unpacked into it, and links the clone in its
 * place. Both are about to be deleted. Gives the folder, empty, if that has happened.
 */
function undoLink() {
  if (!prefix || !/[\\/]git-clone\w+$/.test(clone)) return undefined
  const places = ['lib', ''].map((folder) => join(prefix, folder, 'node_modules/mockctl'))
  const place = places.find((path) => existsSync(path) && realpathSync(path) === clone)
  if (!place) return undefined
  unlinkSync(place)
  mkdirSync(place, { recursive: true })
  return place
}

/** What was unpacked cannot be moved back instead: the files that were on their way during the swap are nowhere. */
function restoreDependencies(place) {
  const folder = mkdtempSync(join(tmpdir(), 'mockctl-dependencies-'))
  try {
    // With no lock file, npm picks the versions that it has just picked for the installation.
    const { devDependencies: _unused, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'))
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
    npmIn(folder, 'install', '--no-package-lock', '--no-bin-links')
    cpSync(join(folder, 'node_modules'), join(place, 'node_modules'), { recursive: true })
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

const emptied = undoLink()

// And it brings no build tools.
if (npm && !existsSync('node_modules/esbuild')) npmIn(clone, 'ci', '--include=dev')

node('scripts/build.js', '--types')

if (emptied) restoreDependencies(emptied)
