// Brings dist/ up to date. With --types it starts afresh and also writes the type declarations, which takes much longer.
import { execFile } from 'node:child_process'
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, relative } from 'node:path'
import { parseArgs, promisify } from 'node:util'
import { build, formatMessages } from 'esbuild'
import { lock } from 'proper-lockfile'
import { BUNDLES, INTEGRATIONS, WRAPPERS } from './build/bundles.js'
import { noticesOf } from './build/notices.js'
import { fileHasher, filesIn, hash, isUnchanged, NO_SCHEMAS, RECORD, ROOT, readRecord } from './build/record.js'
import { mapPathOf, withSourcePlaces } from './build/source-maps.js'

/** In one move, since a running test may be about to load the file. */
function replaceFile(path, content) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync('.build/next', content)
  renameSync('.build/next', path)
}

async function bundle(name, options) {
  const { outputFiles, metafile, warnings } = await build({
    absWorkingDir: ROOT,
    outdir: 'dist',
    bundle: true,
    sourcemap: 'external',
    sourcesContent: false,
    metafile: true,
    write: false,
    logLevel: 'silent',
    ...options,
  })
  for (const warning of await formatMessages(warnings, { kind: 'warning' })) console.error(warning)
  const outputs = outputFiles.map(({ path, contents }) => {
    const output = relative(ROOT, path).replaceAll('\\', '/')
    return [output.endsWith('.map') ? mapPathOf(output.slice(0, -'.map'.length)) : output, contents]
  })
  if (name === 'dashboard') outputs.push(['dist/THIRD-PARTY-NOTICES.txt', noticesOf(metafile)])
  return { inputs: Object.keys(metafile.inputs).filter((path) => !path.includes('node_modules/')), outputs }
}

function wrappers() {
  const outputs = Object.entries(WRAPPERS).map(([name, exported]) => {
    const load = `createRequire(import.meta.url)('./${name}.cjs')`
    return [
      `dist/${name}.js`,
      `import { createRequire } from 'node:module'\n\nexport const { ${exported} } = ${load}\n`,
    ]
  })
  return { inputs: [], outputs }
}

async function schemas() {
  const outputs = ['pair', 'config'].map(async (kind) => {
    const path = `dist/${kind}.schema.json`
    try {
      return [path, (await promisify(execFile)(process.execPath, ['bin/mockctl.js', 'schema', kind])).stdout]
    } catch (error) {
      rmSync(path, { force: true })
      throw new Error(`${path} is not written, since the command fails:\n${withSourcePlaces(error.stderr)}`)
    }
  })
  await Promise.allSettled(outputs)
  return { inputs: ['dist/cli.cjs'], outputs: await Promise.all(outputs) }
}

/** Runs the steps whose files have changed, and gives the exit code. */
async function update() {
  // Hashed before esbuild reads them, so that a save during the build is noticed.
  const hashBefore = fileHasher()
  for (const path of filesIn('src')) hashBefore(path)
  const { setup, steps } = readRecord(hashBefore)
  // A mistake in a file that several bundles have is told once.
  const failures = new Set()

  async function step(name, make, hashOf = hashBefore) {
    if (isUnchanged(steps[name], hashOf)) return true
    // If this fails, what was recorded before is still true, and is of use once the mistake is undone.
    steps[name] ??= null
    try {
      const { inputs, outputs } = await make()
      for (const [path, content] of outputs) replaceFile(path, content)
      const read = Object.fromEntries(inputs.map((path) => [path, hashOf(path)]))
      const written = Object.fromEntries(outputs.map(([path, content]) => [path, hash(content)]))
      steps[name] = isUnchanged(read, fileHasher()) ? { ...read, ...written } : null
      return true
    } catch (error) {
      failures.add(error.errors ? (await formatMessages(error.errors, { kind: 'error' })).join('') : error.message)
      return false
    }
  }

  const bundles = Object.entries(BUNDLES).map(([name, options]) => step(name, () => bundle(name, options)))
  const isCompiled = (await Promise.all([...bundles, step('wrappers', wrappers)])).every(Boolean)
  steps.schemas ??= null
  const hasSchemas = isCompiled && (await step('schemas', schemas, fileHasher()))
  replaceFile(RECORD, JSON.stringify({ setup, steps }))
  for (const failure of failures) console.error(failure.trimEnd())
  return hasSchemas ? 0 : isCompiled ? NO_SCHEMAS : 1
}

const { types } = parseArgs({ options: { types: { type: 'boolean' } } }).values

process.chdir(ROOT)
mkdirSync('.build', { recursive: true })

// Of several tests that start together, one builds. The others wait, and then find nothing to do.
const release = await lock('.build/building', {
  realpath: false,
  retries: { retries: 2400, factor: 1, minTimeout: 50 },
})
if (types) rmSync('dist', { recursive: true, force: true })
process.exitCode = await update()
await release()

if (types && !process.exitCode) await (await import('./build/declarations.js')).writeDeclarations(INTEGRATIONS)
