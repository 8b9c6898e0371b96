// mockctl's own code becomes one file for the command and one for the library. Each package that it uses becomes one
// file under dist/vendor/, which is read only when a feature needs it. So the first answer waits for a handful of
// files rather than hundreds, and an installation has no dependencies.
import { readdirSync, readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { build } from 'esbuild'

const OPTIONAL_PEERS = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).peerDependencies)

// Two tus packages pass each other objects of this one's classes, so they must share it.
const SHARED_BY_PACKAGES = '@tus/utils'

const SOURCES = readdirSync('src', { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => readFileSync(`src/${name}`, 'utf8'))
  .join('\n')

const namesInSources = (pattern) => [...new Set([...SOURCES.matchAll(pattern)].map(([, name]) => name))]

const FOR_NODE = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  mainFields: ['module', 'main'],
  // Test runners that load modules themselves, such as Jest, allow no import() from CommonJS.
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
  metafile: true,
  logLevel: 'warning',
}

const vendorFile = (name) => `${name.replace(/\W+/g, '-').replace(/^-/, '')}.cjs`

/** Leaves the packages that `isVendored` accepts to their own files. */
function vendorPlugin(folder, isVendored) {
  const resolve = ({ path, kind }) => {
    if (kind === 'entry-point' || isBuiltin(path) || OPTIONAL_PEERS.includes(path) || !isVendored(path))
      return undefined
    return { path: `${folder}/${vendorFile(path)}`, external: true }
  }
  return { name: 'vendor', setup: (builder) => builder.onResolve({ filter: /^[^./]/ }, resolve) }
}

const ENTRIES = {
  // All of zod is twice the size, mostly for its translations.
  zod: {
    stdin: {
      contents: `export { ${namesInSources(/\bz\s*\.(?!core|input|output)([a-z]\w+)/g)} } from 'zod'`,
      resolveDir: '.',
    },
  },
  // Its Node build reads process.env for every token, which is slow.
  yaml: { entryPoints: ['./node_modules/yaml/browser/index.js'] },
  // Its main file asks for require.extensions.
  handlebars: { entryPoints: ['handlebars/dist/cjs/handlebars.js'] },
  // Setting up Unicode widths takes longer than all the rest of yargs, and the help is ASCII.
  yargs: { entryPoints: ['yargs'], alias: { 'string-width': './.build/ascii-width.js' } },
}

function bundlePackage(name) {
  return build({
    ...FOR_NODE,
    ...(ENTRIES[name] ?? { entryPoints: [name] }),
    outfile: `dist/vendor/${vendorFile(name)}`,
    minifyWhitespace: true,
    minifySyntax: true,
    legalComments: 'none',
    plugins: [vendorPlugin('.', (path) => path === SHARED_BY_PACKAGES)],
    // The importer takes module.exports for the default export, as Node does.
    footer: {
      js: "if (module.exports.__esModule && typeof module.exports.default === 'function' && typeof module.exports !== 'function') module.exports = Object.assign(module.exports.default, module.exports)",
    },
  })
}

const inputsOf = (results) => results.flatMap(({ metafile }) => Object.keys(metafile.inputs))

/** Gives the paths of the files that went in. */
export async function bundleProduct() {
  const packages = new Set([SHARED_BY_PACKAGES, ...namesInSources(/loadOnDemand<.*>\('(?!node:)(.+)'\)/g)])
  await build({
    ...FOR_NODE,
    entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    external: OPTIONAL_PEERS,
    define: {
      ...FOR_NODE.define,
      VENDOR_FILES: JSON.stringify(
        Object.fromEntries([...packages].map((name) => [name, `./vendor/${vendorFile(name)}`])),
      ),
    },
    plugins: [vendorPlugin('./vendor', (name) => packages.add(name))],
  })
  return inputsOf(await Promise.all([...packages].map(bundlePackage)))
}

export async function bundleDashboard() {
  const result = await build({
    entryPoints: ['main.tsx', 'main.css', 'index.html', 'icon.svg'].map((file) => `src/dashboard/${file}`),
    outdir: 'dist/dashboard',
    loader: { '.html': 'copy', '.svg': 'copy' },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox124', 'safari17.5'],
    mainFields: ['module', 'main'],
    metafile: true,
    logLevel: 'warning',
  })
  return inputsOf([result])
}
