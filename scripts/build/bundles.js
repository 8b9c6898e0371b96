// What the build makes. A new bundle is one more member of BUNDLES.
import { readdirSync, readFileSync } from 'node:fs'

const inIntegrations = readdirSync(new URL('../../src/integrations', import.meta.url))

/** Plugins for other tools. */
export const INTEGRATIONS = inIntegrations.flatMap((name) => /^([\w-]+)\.ts$/.exec(name)?.[1] ?? [])

/** Only mockctl's own code is bundled. Packages stay packages, and are loaded at first use. */
const FOR_NODE = { packages: 'external', platform: 'node', target: 'node20.19', format: 'esm' }

const FOR_BROWSERS = { target: ['chrome123', 'firefox124', 'safari17.5'], format: 'esm' }

const COMMON_JS = { ...FOR_NODE, format: 'cjs', outExtension: { '.js': '.cjs' } }

/** The source imports package.json, whose longest parts mean nothing at run time. */
const shortManifest = {
  name: 'short-manifest',
  setup: (build) =>
    build.onLoad({ filter: /[\\/]package\.json$/ }, ({ path }) => {
      const { scripts: _scripts, devDependencies: _tools, ...manifest } = JSON.parse(readFileSync(path, 'utf8'))
      return { contents: JSON.stringify(manifest), loader: 'json' }
    }),
}

const bannerOf = (name) => `${readFileSync(new URL(name, import.meta.url), 'utf8')};`

/** Test runners that load modules themselves, such as Jest, take CommonJS, and allow no import() from it. */
const CORE = {
  ...COMMON_JS,
  supported: { 'dynamic-import': false },
  // V8 keeps the whole text in memory, at two bytes a character if a comment has one beyond Latin-1.
  minifyWhitespace: true,
  lineLimit: 200,
  plugins: [shortManifest],
  define: { 'import.meta.url': 'moduleUrl', 'import.meta.require': 'require' },
  banner: { js: `'use strict';\n${bannerOf('banner.cjs')}` },
}

/** What the library takes from library-banner.cjs, so that it also runs where a test runner plays a browser. */
const NODE_GLOBALS = `AbortController AbortSignal atob btoa clearImmediate clearInterval clearTimeout crypto fetch
  MessageChannel performance queueMicrotask setImmediate setInterval setTimeout structuredClone TextDecoder TextEncoder
  URL URLSearchParams`.split(/\s+/)

/** Integrations import the built library, so that a process never holds two copies of it. */
const shareLibrary = (path) => ({
  name: 'share-library',
  setup: (build) => build.onResolve({ filter: /^\.\.\/index\.js$/ }, () => ({ path, external: true })),
})

/** Options for esbuild. Each member is built again only when a file that went into it has changed. */
export const BUNDLES = {
  command: { ...CORE, entryPoints: { launch: 'src/cli/launch.ts', cli: 'src/cli/main.ts' } },
  library: {
    ...CORE,
    entryPoints: ['src/index.ts'],
    define: {
      ...CORE.define,
      'import.meta.outsideTestContext': 'outsideTestContext',
      ...Object.fromEntries(NODE_GLOBALS.map((name) => [name, `nodeGlobals.${name}`])),
    },
    banner: { js: CORE.banner.js + bannerOf('library-banner.cjs') },
  },
  integrations: {
    ...FOR_NODE,
    entryPoints: INTEGRATIONS.filter((name) => name !== 'playwright').map((name) => `src/integrations/${name}.ts`),
    plugins: [shareLibrary('./index.js')],
  },
  // Playwright compiles a linked package itself, after which only a plain require() can load the library.
  playwright: { ...COMMON_JS, entryPoints: ['src/integrations/playwright.ts'], plugins: [shareLibrary('./index.cjs')] },
  // What runs in a thread or a process of its own.
  threads: {
    ...FOR_NODE,
    entryPoints: {
      'script-host': 'src/features/script/worker/host.ts',
      'script-worker': 'src/features/script/worker/main.ts',
      'script-hooks': 'src/features/script/worker/hooks.ts',
    },
  },
  client: { ...FOR_BROWSERS, entryPoints: { client: 'src/client/index.ts' }, packages: 'external' },
  dashboard: {
    ...FOR_BROWSERS,
    entryPoints: ['main.tsx', 'editor.ts', 'main.css', 'index.html', 'icon.svg'].map((file) => `src/dashboard/${file}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    minify: true,
    legalComments: 'linked',
  },
}

/** ES modules that give the exports of a CommonJS bundle. They use require(), as the Playwright fixture does. */
export const WRAPPERS = { index: 'connect, middleware, start', playwright: 'expect, test' }
