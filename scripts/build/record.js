// What each step of the last build read and wrote. It goes by content, since git gives a file any time.
import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))

export const RECORD = '.build/record.json'

/** The build's exit code when all has compiled, but the command, which writes the schemas, does not run. */
export const NO_SCHEMAS = 20

export const hash = (content) => createHash('sha1').update(content).digest('base64url')

function read(path) {
  try {
    return readFileSync(resolve(ROOT, path))
  } catch (error) {
    if (error.code === 'ENOENT') return undefined
    throw error
  }
}

/** Gives a function that hashes a file as it was when it was first asked for. */
export function fileHasher() {
  const known = new Map()
  return (path) => {
    if (!known.has(path)) known.set(path, hash(read(path) ?? 'no such file'))
    return known.get(path)
  }
}

export function filesIn(folder) {
  const names = readdirSync(resolve(ROOT, folder), { recursive: true }).sort()
  return names.filter((name) => /\.([cm]?[jt]sx?|json|css|html|svg)$/.test(name)).map((name) => `${folder}/${name}`)
}

/** What bears on every step. The names of the sources do, since a new file can change what an import means. */
function setupOf(hashOf) {
  const sources = filesIn('src')
  const settings = [
    ...['package.json', 'node_modules/.package-lock.json', 'tsconfig.json', 'scripts/build.js'],
    ...filesIn('scripts/build'),
    ...sources.filter((path) => path.endsWith('tsconfig.json')),
  ]
  return hash([...sources, ...settings.map(hashOf)].join('\n'))
}

/** `steps` has the hashes of each step's files, or null for a step that has to run. */
export function readRecord(hashOf) {
  const setup = setupOf(hashOf)
  const record = JSON.parse(read(RECORD) ?? '{}')
  return record.setup === setup ? record : { setup, steps: {} }
}

export function isUnchanged(files, hashOf) {
  return Boolean(files) && Object.entries(files).every(([path, was]) => hashOf(path) === was)
}

export function isBuildCurrent() {
  const hashOf = fileHasher()
  const steps = Object.values(readRecord(hashOf).steps)
  return steps.length > 0 && steps.every((files) => isUnchanged(files, hashOf))
}
