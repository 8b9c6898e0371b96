// Builds dist/. With --types it also writes the type declarations, which takes much longer.
import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'
import { noticesOf } from './notices.js'

/** Each becomes one file of mockctl's own code. Packages stay packages, and are loaded at first use. */
const ENTRIES = { launch: 'src/cli/launch.ts', cli: 'src/cli/main.ts', index: 'src/index.ts' }

/** Plugins for other tools, as ES modules. */
const INTEGRATIONS = readdirSync('src/integrations').flatMap((name) => /^(.+)\.ts$/.exec(name)?.[1] ?? [])

/** What runs in a thread or a process of its own, as ES modules. */
const THREADS = {
  'script-host': 'src/features/script/worker/host.ts',
  'script-worker': 'src/features/script/worker/main.ts',
  'script-hooks': 'src/features/script/worker/hooks.ts',
}

const DASHBOARD = ['main.tsx', 'editor.ts', 'main.css', 'index.html', 'icon.svg']

const FOR_NODE = { outdir: 'dist', bundle: true, packages: 'external', platform: 'node', target: 'node20.19' }

/** Integrations import dist/index.js, so that a process never holds two copies of the library. */
const shareLibrary = (path) => ({
  name: 'share-library',
  setup: (build) => build.onResolve({ filter: /^\.\.\/index\.js$/ }, () => ({ path, external: true })),
})

rmSync('dist', { recursive: true, force: true })

await Promise.all([
  build({
    ...FOR_NODE,
    entryPoints: ENTRIES,
    outExtension: { '.js': '.cjs' },
    // Test runners that load modules themselves, such as Jest, take CommonJS, and allow no import() from it.
    format: 'cjs',
    supported: { 'dynamic-import': false },
    // V8 keeps the whole text in memory, at two bytes a character if a comment has one beyond Latin-1.
    minifyWhitespace: true,
    lineLimit: 200,
    define: { 'import.meta.url': 'moduleUrl', 'import.meta.require': 'require' },
    banner: { js: `'use strict';\n${readFileSync('scripts/banner.cjs', 'utf8')};` },
  }),
  build({
    ...FOR_NODE,
    entryPoints: INTEGRATIONS.filter((name) => name !== 'playwright').map((name) => `src/integrations/${name}.ts`),
    format: 'esm',
    plugins: [shareLibrary('./index.js')],
  }),
  // Playwright compiles a linked package itself, after which only a plain require() can load the library.
  build({
    ...FOR_NODE,
    entryPoints: ['src/integrations/playwright.ts'],
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    plugins: [shareLibrary('./index.cjs')],
  }),
  build({ ...FOR_NODE, entryPoints: THREADS, format: 'esm' }),
  build({
    entryPoints: DASHBOARD.map((file) => `src/dashboard/${file}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    legalComments: 'linked',
    format: 'esm',
    target: ['chrome123', 'firefox124', 'safari17.5'],
    metafile: true,
  }).then(({ metafile }) => writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesOf(metafile))),
])

// By require(), for the same reason as the Playwright fixture.
for (const [name, exported] of Object.entries({ index: 'connect, middleware, start', playwright: 'expect, test' })) {
  const load = `createRequire(import.meta.url)('./${name}.cjs')`
  writeFileSync(
    `dist/${name}.js`,
    `import { createRequire } from 'node:module'\n\nexport const { ${exported} } = ${load}\n`,
  )
}

for (const kind of ['pair', 'config']) {
  const schema = execFileSync(process.execPath, ['bin/mockctl.js', 'schema', kind], {
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  writeFileSync(`dist/${kind}.schema.json`, schema)
}

if (process.argv.includes('--types')) await (await import('./declarations.js')).writeDeclarations(INTEGRATIONS)
