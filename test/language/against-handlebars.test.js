import fc from 'fast-check'
import Handlebars from 'handlebars'
import t from 'tap'
import { serve, servePairs } from '../support/serve.js'

const one = fc.constantFrom
const gap = one('', '', ' ', '\n', '\n', '\n  ', '  \n', '\r\n', '\n\n', '\t')
const trim = one('', '', '', '~')
const name = one(
  'a',
  'b',
  'list',
  'map',
  'absent',
  'this.a',
  './b',
  '../a',
  '../list',
  'map.a',
  'list.[0]',
  'item',
  'item.a',
)
const shown = one(
  'a',
  'b',
  'absent',
  '../a',
  '../../b',
  'map.a',
  'list.length',
  'list.[0].a',
  'item.a',
  '@index',
  '@key',
  '@first',
  '@last',
  '@../index',
  '@root.request.json.a',
  'lookup map "a"',
  'lookup @root.request.json.map "b"',
)
const tag = (inside) => fc.tuple(gap, trim, inside, trim, gap).map(([a, b, c, d, e]) => `${a}{{${b}${c}${d}}}${e}`)
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''))
const maybe = (part) => fc.option(part, { nil: '', freq: 2 })
const opening = (start, helper) => tag(name.map((subject) => `${start}${helper} ${subject}`))

const { program } = fc.letrec((tie) => ({
  program: fc.array(tie('statement'), { maxLength: 3 }).map((statements) => statements.join('')),
  statement: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    one('x', ' y ', '\n', '<z>\n', '\\{{kept}} ', ' {{{a}}} ', '{{& b}} '),
    tag(shown),
    tag(one('! note ', '!-- a }} note --', '> line', '> line map', '> line b="given"')),
    tie('block'),
    tie('block'),
  ),
  block: one(['#', 'if'], ['#', 'unless'], ['#', 'each'], ['#', 'with'], ['^', 'if']).chain(([start, helper]) =>
    joined(
      /each|with/.test(helper)
        ? tag(
            joined(
              one(`#${helper} `),
              one(...(helper === 'each' ? ['list', 'map', '../list', 'absent'] : ['map', 'absent', 'list.[0]'])),
              one('', ' as |item|'),
            ),
          )
        : opening(start, helper),
      tie('program'),
      start === '^' ? one('') : maybe(joined(opening('else ', 'if'), tie('program'))),
      maybe(joined(tag(one('else', '^')), tie('program'))),
      tag(one(`/${helper}`)),
    ),
  ),
}))

// mockctl renders a template with no block in another way.
const flat = fc.array(
  tag(one('request.json.a', 'request.json.list.length', 'request.json.map.[b]', '&request.json.b', '! note ')),
)
const template = fc.oneof(
  { weight: 5, arbitrary: program.map((inner) => `{{#with request.json}}${inner}{{/with}}`) },
  flat.map((tags) => tags.join('x')),
)

const scalar = one('', 'text', '<b>&"', 0, 7, true, false, null)
const record = fc.record({ a: scalar, b: scalar }, { noNullPrototype: true })
const data = fc.record(
  { a: scalar, b: scalar, list: fc.array(record, { maxLength: 2 }), map: record },
  { noNullPrototype: true },
)

const LINE = '[{{b}}]\n{{#if a}}\n  has a\n{{/if}}\n'

t.test('generated templates give what Handlebars gives', async (t) => {
  const mock = await serve(t, { 'templates/line.hbs': LINE })
  const plain = Handlebars.create()
  plain.registerPartial('line', LINE)
  const property = fc.asyncProperty(template, data, async (body, json) => {
    await mock.pairs.put('it', { request: { path: '/' }, response: { headers: { 'Content-Type': 'text/html' }, body } })
    const [expected, { text }] = [plain.compile(body)({ request: { json } }), await mock.send('/', { json })]
    if (text !== expected) throw new Error(`${JSON.stringify(text)} should be ${JSON.stringify(expected)}`)
  })
  const runs = { seed: Number(process.env.SEED ?? 25), numRuns: 200 * Number(process.env.RUNS ?? 1) }
  await t.resolves(fc.assert(property, runs))
})

t.test('an else if on a line of its own', async (t) => {
  const body = '{{#if request.query.a}}1\n{{else if request.query.b}}2\n{{else}}3{{/if}}'
  const mock = await servePairs(t, JSON.stringify({ request: { path: '/' }, response: { body } }))
  const answers = await Promise.all(['/?a=1', '/?b=1', '/'].map((path) => mock.send(path)))
  t.strictSame(
    answers.map(({ text }) => text),
    ['1\n', '2\n', '3'],
  )
})

t.test('a failing template names its file and line', async (t) => {
  const mock = await serve(t, {
    'templates/page.hbs': 'one\n{{#if request}}\n{{> parts/sum}}\n{{/if}}',
    'templates/parts/sum.hbs': 'one\ntwo\nthree\n{{add "x" request.path}}',
    'templates/flat.hbs': 'one\n{{add "x" request.path}}',
    'pairs/all.yaml': `
      - { request: { path: /partial }, response: { template: page } }
      - { request: { path: /flat }, response: { template: flat } }
      - request: { path: /json }
        response:
          json:
            sum: '{{add "x" request.method}}'
      - request: { path: /block }
        response:
          delay: 1
          body: |
            {{#each request.headers}}
              fine
              {{add "x" this}}
            {{/each}}`,
  })
  const places = {
    '/partial': 'templates/parts/sum.hbs:4',
    '/flat': 'templates/flat.hbs:2',
    '/json': 'fixtures/pairs/all.yaml:6',
    '/block': 'fixtures/pairs/all.yaml:13',
  }
  for (const [path, place] of Object.entries(places)) {
    const { status, text } = await mock.send(path)
    t.strictSame([status, / \((\S+)\)\n$/.exec(text)?.[1]], [500, place], text)
  }
})
