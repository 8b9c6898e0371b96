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

const [CALLER, ROUTES] = ['client/caller.ts', 'server/control/routes.ts'].map((name) => join(ROOT, 'src', name))

t.test('the compiler holds handlers and callers to the declarations', async (t) => {
  /** Adds a copy of the line for GET /state/size under each of these names. */
  const withCopies = ([path, text], names, change = (line) => line) => [
    path,
    text.replace(
      /.*'GET \/state\/size'.*\n/,
      (line) => line + names.map((name) => change(line.replace('/size', name))).join(''),
    ),
  ]
  const changed = new Map([
    withCopies(declaration, ['/misshapen', '/unhandled']),
    withCopies(handler, ['/misshapen'], (line) => line.replace('keys:', 'count:')),
    [
      CALLER,
      `import type { Call } from './transport.js'
      export default async (call: Call) => [
        (await call('GET /state/size')).keys,
        call('GET /state/sizes'),
        (await call('GET /state/size')).size,
        call('GET /pairs/*id'),
        call('PUT /clock', { advanse: '1h' }),
      ]`,
    ],
  ])
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile)
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT)
  const host = ts.createCompilerHost(options)
  host.readFile = (path) => changed.get(path) ?? ts.sys.readFile(path)
  const program = ts.createProgram([ROUTES, CALLER], options, host)
  const errorsIn = (path) => program.getSemanticDiagnostics(program.getSourceFile(path))
  const placesIn = (path) =>
    errorsIn(path).map(
      ({ file, start }) => /^.*?'(.*?)'/.exec(file.text.slice(file.text.lastIndexOf('\n', start) + 1))[1],
    )

  t.strictSame(placesIn(declaration[0]), [])
  t.strictSame(placesIn(handler[0]), ['GET /state/misshapen'])
  t.match(ts.flattenDiagnosticMessageText(errorsIn(ROUTES)[0].messageText, ' '), /"GET \/state\/unhandled"' is missing/)
  t.strictSame(placesIn(CALLER), ['GET /state/sizes', 'GET /state/size', 'GET /pairs/*id', 'PUT /clock'])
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
