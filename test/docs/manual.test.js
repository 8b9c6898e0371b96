import { cpSync, existsSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from 'tap'
import { mockctl } from '../support/binary.js'
import { exampleFiles, PAGES, read } from '../support/manual.js'
import { makeProject, ROOT, writeFiles } from '../support/project.js'
import { serve } from '../support/serve.js'
import { fromSource } from '../support/source.js'

const { OPERATORS, HELPERS } = await fromSource(
  'features/open-project',
  'language/match/operators',
  'language/template/helpers',
)

const MANUAL = PAGES.map(read).join('\n')
const CODE = MANUAL.match(/```.*?```|`[^`\n]+`/gs).join(' ')

const undocumented = (names) =>
  [...new Set(names)].filter((name) => !new RegExp(`(?<![\\w-])${name.replace(/[$.]/g, '\\$&')}(?![\\w-])`).test(CODE))

t.test("the manual's YAML loads beside the example project's data", async (t) => {
  const dir = makeProject(t)
  for (const folder of ['fixtures/data', 'fixtures/files', 'fixtures/protos', 'templates'])
    cpSync(join(ROOT, folder), join(dir, folder), { recursive: true })
  const examples = PAGES.flatMap((page) =>
    [...read(page).matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text], index) => [
      `${page.slice(0, -3)}-${index}`,
      text,
    ]),
  )
  // A first line such as "# openapi.yaml" says that the example is another kind of file.
  const isPair = ([, text]) => !/^# (?!fixtures\/pairs\/)\S+\.\w+/.test(text)
  writeFiles(
    dir,
    Object.fromEntries(
      examples.map((example) => [`${isPair(example) ? 'pairs' : 'data'}/${example[0]}.yaml`, example[1]]),
    ),
  )
  writeFiles(dir, exampleFiles('fixtures/scripts/price.js'))
  writeFileSync(join(dir, 'mockctl.yaml'), examples.find(([name]) => name.endsWith('/collections-0'))[1])
  const { problems, pairs } = await (await serve(t, {}, { dir, strict: false })).health()
  t.strictSame(problems, [])
  t.ok(pairs >= 15, `${pairs} pairs`)
})

t.test("the README's pair is the example project's", async (t) => {
  const [, name, text] = /```yaml\n# (\S+)\n(.*?)```/s.exec(read('README.md'))
  t.equal(text, read(name))
})

t.test('every link leads somewhere', async (t) => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`]
    }),
  )
  t.strictSame(broken, [])
})

t.test('every key, operator, helper, flag and route is in the manual', async (t) => {
  const keys = []
  JSON.parse(read('dist/pair.schema.json'), (name, value) => {
    if (name === 'properties') keys.push(...Object.keys(value))
    return value
  })
  t.strictSame(undocumented([...keys, ...OPERATORS.keys(), ...HELPERS.keys()]), [])

  const { stdout: help } = await mockctl(['--help'])
  const commands = [...help.matchAll(/^ {2}mockctl (\w+)/gm)].map(([, name]) => name)
  const helps = await Promise.all(
    commands.filter((name) => name !== 'completion').map((name) => mockctl([name, '--help'])),
  )
  const flags = helps.flatMap(({ stdout }) => stdout.match(/(?<= )--?[a-zA-Z][\w-]*(?=,| {2})/g))
  t.strictSame(
    undocumented([...commands, ...flags]).filter((flag) => !['--help', '-h', '--version', '--watch'].includes(flag)),
    [],
  )

  const { paths } = (await (await serve(t)).control('GET', '/openapi.json')).json
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [
      method.toUpperCase(),
      path.replace('/_control', '').replace(/\{(\w+)\}/g, ':$1'),
    ]),
  )
  const isListed = ([method, path]) =>
    path.startsWith('/dashboard/') ||
    [path, `/_control${path}`].some((spelled) => CODE.includes(`${method} ${spelled}\``))
  t.strictSame(
    routes.filter((route) => !isListed(route)),
    [],
  )
})

t.test('the index lists every page', async (t) => {
  const index = read('docs/README.md')
  t.strictSame(
    PAGES.filter((page) => /^docs\/(?!README)/.test(page) && !index.includes(`](${page.slice('docs/'.length)})`)),
    [],
  )
})
