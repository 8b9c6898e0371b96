import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import t from 'tap'
import ts from 'typescript'
import { send } from '../support/http.js'
import { read } from '../support/manual.js'
import { linkDependencies, makeProject, ROOT } from '../support/project.js'

/** The two changes that the architecture page shows, each as a path and its new text. */
const [declaration, handler] = [...read('docs/architecture.md').matchAll(/^ \/\/ (src\/\S+)\n (.*\n)\+(.*\n)/gm)].map(
  ([, file, context, added]) => [join(ROOT, file), read(file).replace(context, context + added)],
)

const CALLER = join(ROOT, 'src/client/caller.ts')
const caller = (line) => [
  CALLER,
  `import type { Call } from './transport.js'\nexport default async (call: Call) => ${line}`,
]

const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile)
const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT)
const ROUTES = join(ROOT, 'src/server/control/routes.ts')
let changed = new Map()
const compiler = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => options,
  getCurrentDirectory: () => ROOT,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [ROUTES, ...changed.keys()],
  getScriptVersion: (path) => changed.get(path) ?? '',
  getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(changed.get(path) ?? readFileSync(path, 'utf8')),
})

function errorsIn(path, ...changes) {
  changed = new Map(changes)
  return compiler
    .getSemanticDiagnostics(path)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '))
}

t.test('the compiler holds handlers and callers to the declaration', async (t) => {
  t.strictSame(errorsIn(ROUTES, declaration, handler), [])
  t.match(errorsIn(ROUTES, declaration).join(), /"?'GET \/state\/size'"?.* is missing/)
  const withoutField = [handler[0], handler[1].replace('{ keys: state.size }', '{ size: state.size }')]
  t.match(errorsIn(handler[0], declaration, withoutField).join(), /'keys' is missing/)

  const calls = [
    "(await call('GET /state/size')).keys",
    "call('GET /state/sizes')",
    "(await call('GET /state/size')).size",
    "call('GET /pairs/*id')",
    "call('PUT /clock', { advanse: '1h' })",
  ]
  const errors = errorsIn(CALLER, declaration, caller(`[\n${calls.join(',\n')}]`))
  const lines = compiler
    .getSemanticDiagnostics(CALLER)
    .map(({ file, start }) => file.getLineAndCharacterOfPosition(start).line)
  t.strictSame(lines, [3, 4, 5, 6], 'all calls but the first are refused', { errors })
})

t.test('an operation with a declaration and a handler is served and described', async (t) => {
  const dir = makeProject(t)
  linkDependencies(dir)
  const texts = new Map([declaration, handler])
  const setup = (bundler) =>
    bundler.onLoad({ filter: /state\.ts$/ }, ({ path }) =>
      texts.has(path) ? { contents: texts.get(path), loader: 'ts' } : undefined,
    )
  const outfile = join(dir, 'library.mjs')
  const entryPoints = [join(ROOT, 'src/index.ts')]
  await build({
    entryPoints,
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    plugins: [{ name: 'changes', setup }],
  })
  const mock = await (await import(pathToFileURL(outfile))).start({ pairs: {}, state: { a: 1, b: 2 } })
  t.teardown(() => mock.close())
  t.strictSame((await send(mock.url, '/_control/state/size')).json, { keys: 2 })
  const { paths } = (await send(mock.url, '/_control/openapi.json')).json
  t.strictSame(paths['/_control/state/size'].get.responses[200].content['application/json'].schema.required, ['keys'])
})
