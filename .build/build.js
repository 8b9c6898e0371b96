// Builds dist/. With --types it also writes the type declarations, which takes much longer.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { build } from 'esbuild'

const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

// Loading these file by file would double the time to the first answer, so they are bundled.
const BUNDLED = [
  'chokidar',
  'cookie',
  'dayjs',
  'express',
  'fastest-levenshtein',
  'fresh',
  'handlebars',
  'jsonc-parser',
  'picomatch',
  'range-parser',
  'yaml',
  'yargs',
  'zod',
]

const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })
const common = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  external: packages.filter((name) => !BUNDLED.includes(name)),
  alias: { handlebars: 'handlebars/dist/cjs/handlebars.js' },
  logLevel: 'warning',
}

rmSync('dist', { recursive: true, force: true })
await Promise.all([
  build({
    ...common,
    entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
    outdir: 'dist',
    format: 'esm',
    splitting: true,
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({
    ...common,
    entryPoints: ['src/index.ts'],
    outfile: 'dist/index.cjs',
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
  }),
  build({
    entryPoints: ['main.tsx', 'main.css', 'index.html', 'icon.svg'].map((file) => `src/dashboard/${file}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox124', 'safari17.5'],
    mainFields: ['module', 'main'],
    logLevel: 'warning',
  }),
])

const node = (...args) => execFileSync(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] })
writeFileSync('dist/pair.schema.json', node('bin/mockctl.js', 'schema'))

if (process.argv.includes('--types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  node(
    tsc,
    '--noEmit',
    'false',
    '--declaration',
    '--emitDeclarationOnly',
    '--stripInternal',
    '--noCheck',
    '--rootDir',
    'src',
    '--outDir',
    'dist/types',
  )
  writeFileSync('dist/types/index.d.cts', readFileSync('dist/types/index.d.ts'))
}
