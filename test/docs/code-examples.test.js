import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from 'tap'
import ts from 'typescript'
import { mockctl, run, spawnBinary } from '../support/binary.js'
import { send } from '../support/http.js'
import { CODE_EXAMPLES, example, exampleFiles, read } from '../support/manual.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'
import { upstream } from '../support/upstream.js'
import '../support/typescript.js'

t.test('every code example of the manual has a test that runs it', async (t) => {
  const tests = ['docs/code-examples', 'integrations/test-runners', 'features/uploads/uppy', 'client/in-a-browser']
    .map((name) => read(`test/${name}.test.js`))
    .join()
  const names = CODE_EXAMPLES.map(({ name }) => name)
  t.strictSame(
    names.filter((name, at) => !tests.includes(`'${name}'`) || names.indexOf(name) < at),
    [],
  )
})

t.test('in a project that "mockctl init" has begun', async (t) => {
  const cwd = makeProject(t, { 'package.json': '{"type": "module"}' })
  mkdirSync(join(cwd, 'node_modules'))
  symlinkSync(ROOT, join(cwd, 'node_modules/mockctl'))
  for (const name of ['express', 'vite', 'zod'])
    symlinkSync(join(ROOT, 'node_modules', name), join(cwd, 'node_modules', name))
  await Promise.all(['test/api', 'mocks'].map((dir) => mockctl(['init', dir], { cwd })))

  /** Runs a module that prints its port, and gives a function that sends requests there. */
  async function launch(t, source) {
    const launcher = [process.execPath, '--input-type=module', '--eval', source]
    const app = spawnBinary(t, [], { cwd, launcher, env: { PORT: '0' } })
    const port = await until(() => {
      if (app.child.exitCode !== null) throw new Error(app.output())
      return /^port (\d+)$/m.exec(app.output())?.[1]
    }, 'the app to listen')
    return (path) => send(`http://localhost:${port}`, path)
  }

  await t.test('the test with the library passes', async (t) => {
    writeFiles(cwd, exampleFiles('test/user.test.mjs'))
    const { code, stdout } = await run(process.execPath, ['--test-reporter=tap', 'test/user.test.mjs'], { cwd })
    t.match(stdout, /^# pass 1$/m)
    t.equal(code, 0)
  })

  await t.test('Express answers from pairs and from its own routes', async (t) => {
    const get = await launch(
      t,
      `${example('app.mjs')}server.on('listening', () => console.log('port ' + server.address().port))`,
    )
    t.equal((await get('/api/users/1')).json.id, 1)
    t.equal((await get('/api/version')).text, 'the real one')
  })

  await t.test('Vite answers from pairs', async (t) => {
    writeFiles(cwd, { ...exampleFiles('vite.config.js'), 'mocks/mockctl.yaml': 'port: 0' })
    const get = await launch(
      t,
      `import { createServer } from 'vite'
      const vite = await (await createServer({ configLoader: 'native', server: { port: 0 } })).listen()
      console.log('port ' + vite.httpServer.address().port)`,
    )
    t.equal((await get('/api/users/1')).json.id, 1)
  })

  await t.test('the feature of the architecture page compiles, and answers', async (t) => {
    const file = join(cwd, 'csv.ts')
    writeFiles(cwd, { 'csv.ts': example('src/features/csv/index.ts').replaceAll("'../../", `'${join(ROOT, 'src')}/`) })
    const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile)
    const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT)
    const program = ts.createProgram([file], { ...options, typeRoots: [join(ROOT, 'node_modules/@types')] })
    t.strictSame(
      program.getSemanticDiagnostics(program.getSourceFile(file)).map(({ messageText }) => messageText),
      [],
    )

    const { FEATURES } = await import('../../src/features/features.js')
    FEATURES.push((await import(pathToFileURL(file))).csv)
    const { start } = await import('../../src/index.js')
    const csv = [['name', '{{request.query.name}}'], ['b']]
    const mock = await start({ pairs: { report: { request: { path: '/report' }, response: { csv } } } })
    t.teardown(() => mock.close())
    const { text, headers } = await send(mock.url, '/report?name=a%22b')
    t.equal(text, '"name","a""b"\r\n"b"\r\n')
    t.match(headers['content-type'], /^text\/csv/)
  })
})

t.test('the script and the helper give what the manual says', async (t) => {
  const mock = await serve(t, {
    ...exampleFiles('fixtures/scripts/price.js', 'helpers.js'),
    'mockctl.yaml': 'helpers: helpers.js',
    'pairs/quotes.yaml': '{request: {path: /quotes}, response: {script: price.js}}',
    'pairs/money.yaml': `{request: {path: /money}, response: {body: '{{money 1250 currency="EUR"}}'}}`,
  })
  t.strictSame((await mock.send('/quotes', { json: { weight: 7 } })).json, { price: 8 })
  t.equal((await mock.send('/quotes', { json: { weight: 31 } })).status, 422)
  t.strictSame(await mock.state.get(), { quotes: 1 })
  t.equal((await mock.send('/money')).text, '€12.50')
})

t.test('the script that takes an order sells what is in stock, and tells the warehouse', async (t) => {
  const warehouse = await upstream(t, (_request, response) => response.end())
  const mock = await serve(t, {
    ...exampleFiles('fixtures/scripts/order.js'),
    'mockctl.yaml': `{variables: {warehouse: "${warehouse.url}"}, collections: {products: {}, orders: {}}}`,
    'data/products.yaml': '[{id: 7, stock: 1}]',
    'pairs/orders.yaml': '{request: {path: /orders}, response: {script: order.js}}',
  })
  const order = async () => (await mock.send('/orders', { json: { product: 7 } })).status
  t.strictSame([await order(), await order()], [201, 409])
  await until(() => warehouse.seen.length > 0)
  t.strictSame(
    warehouse.seen.map(({ body }) => String(body)),
    ['{"sold":7}'],
  )
})
