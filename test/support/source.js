import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { ROOT } from './project.js'

/**
 * The exports of these files of src/, such as `store/table`. They come as one bundle, in a third of the time that a
 * loader takes over hundreds of files. Each call gives its own copy of the source, so a test names all files at once.
 */
export async function fromSource(...names) {
  const paths = names.map((name) => join(ROOT, 'src', `${name}.ts`))
  // Coverage is counted file by file.
  if (process.env.COVERAGE_NODE_OPTIONS) {
    await import('./typescript.js')
    return Object.assign({}, ...(await Promise.all(paths.map((path) => import(pathToFileURL(path))))))
  }

  // Inside the checkout, where the packages are found.
  const outfile = join(ROOT, '.build', `source-${crypto.randomUUID()}.mjs`)
  await build({
    stdin: { contents: paths.map((path) => `export * from ${JSON.stringify(path)}`).join('\n'), resolveDir: ROOT },
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    sourcemap: 'inline',
    sourcesContent: false,
  })
  process.setSourceMapsEnabled(true)
  return import(pathToFileURL(outfile)).finally(() => rmSync(outfile))
}
