import { buildSchema, introspectionFromSchema } from 'graphql'
import t from 'tap'
import { fits } from '../support/fits.js'
import { serve } from '../support/serve.js'

const PAIR =
  'request:\n  path: /a\nresponse:\n  template: page\n  imports:\n    - path: words.größe\n      as: headers.x-word\n'
const DATA = '{\n  "größe": "gross"\n}\n'
const TEMPLATE = 'Größe\n€\n'

const SAVED_AS = {
  'UTF-8 with a BOM': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no BOM': (text) => Buffer.from(text, 'utf16le'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
}

t.test('files as editors save them give the same answer as clean ones', async (t) => {
  for (const [name, save] of Object.entries(SAVED_AS)) {
    const mock = await serve(t, {
      'pairs/a.YML': save(PAIR),
      'data/words.Json': save(DATA),
      'templates/page.HBS': save(TEMPLATE),
    })
    fits(t, await mock.send('/a'), { text: TEMPLATE, headers: { 'x-word': 'gross' } }, name)
  }
})

t.test('JSON may have comments, trailing commas and tabs', async (t) => {
  const mock = await serve(t, {
    'pairs/a.json': '// why\n{\n\t"request": {}, /* any */\n\t"response": {"json": ["// kept",],},\n}',
  })
  t.equal((await mock.send('/')).text, '["// kept"]')
})

t.test('an empty file is no error', async (t) => {
  const mock = await serve(t, { 'pairs/a.yaml': '', 'pairs/b.json': ' \n', 'data/c.yaml': '', 'templates/d.hbs': '' })
  fits(t, await mock.health(), { ok: true, pairs: 0 })
})

t.test('what could be misread is refused, with its cause and place', async (t) => {
  const files = {
    'pairs/legacy.yaml': Buffer.from('request: {}\nresponse: { body: Größe }', 'latin1'),
    'templates/legacy.hbs': Buffer.from('é', 'latin1'),
    'pairs/spaces.yaml': 'request:\n\u00a0\u00a0path: /a\nresponse: {}',
    'data/twice.json': '{"a": 1, "a": 2}',
  }
  const { problems } = await (await serve(t, files, { strict: false })).health()
  t.match(
    problems.map(({ file, line, column, message }) => `${file.split('/').at(-1)}:${line}:${column} ${message}`).sort(),
    [
      /^legacy.hbs:1:1 .*Windows-1252, so save it as UTF-8/,
      /^legacy.yaml:2:21 .*Windows-1252/,
      /^spaces.yaml:/,
      /^spaces.yaml:2:1 unknown key/,
      /^twice.json:1:10 the key "a" appears twice/,
    ],
  )
})

t.test('what a script or a helper imports must be UTF-8 too, and the refusal has its place', async (t) => {
  const lib = (name) => `fixtures/scripts/${name}`
  const named = '// words\nexport const word = "Größe"'
  const scripts = {
    imports: 'import { word } from "./legacy.js"\nexport default () => ({ body: word })',
    wide: 'import { word } from "./unmarked.mjs"\nexport default () => ({ body: word })',
    requires: 'module.exports = () => ({ body: require("./legacy.cjs") })',
    json: 'module.exports = () => ({ body: require("./marked.json") })',
  }
  const mock = await serve(t, {
    'pairs/all.yaml': Object.keys(scripts)
      .map((name) => `- { name: ${name}, request: { path: /${name} }, response: { script: ${name}.js } }`)
      .join('\n'),
    'pairs/helper.yaml': 'request: { path: /helper }\nresponse: { body: "{{say 1}}" }',
    'mockctl.yaml': 'helpers: helpers.js',
    'helpers.js': `import { word } from './${lib('legacy.js')}'\nexport const say = () => word`,
    ...Object.fromEntries(Object.entries(scripts).map(([name, text]) => [lib(`${name}.js`), text])),
    [lib('legacy.js')]: Buffer.from(named, 'latin1'),
    [lib('unmarked.mjs')]: Buffer.from('export const word = "size"', 'utf16le'),
    [lib('legacy.cjs')]: Buffer.from('// words\n\nmodule.exports = "Größe"', 'latin1'),
    [lib('marked.json')]: SAVED_AS['UTF-16 LE']('"Größe"'),
  })
  const places = {
    imports: 'legacy.js:2',
    helper: 'legacy.js:2',
    wide: 'unmarked.mjs:1',
    requires: 'legacy.cjs:3',
    json: 'marked.json:1',
  }
  for (const [name, place] of Object.entries(places)) {
    const { status, text } = await mock.send(`/${name}`)
    t.equal(status, 500)
    t.match(text, `scripts/${place}: this file is not UTF-8`)
  }
  mock.write({ [lib('legacy.js')]: `\ufeff${named}` })
  t.equal((await mock.send('/imports')).text, 'Größe')
  t.equal((await mock.send('/helper')).text, 'Größe')
})

t.test('a script in UTF-16 with no BOM is refused at load', async (t) => {
  const files = {
    'pairs/a.yaml': 'request: {}\nresponse: { script: wide.js }',
    'fixtures/scripts/wide.js': SAVED_AS['UTF-16 with no BOM']('export default () => ({})'),
  }
  await t.rejects(serve(t, files), /wide\.js is not UTF-8/)
})

t.test('an introspection result is read like other JSON files', async (t) => {
  const json = JSON.stringify({ data: introspectionFromSchema(buildSchema('type Query { tea: String }')) }, null, 2)
  const files = (text) => ({
    'pairs/a.yaml': 'request: {}\nresponse: { graphql: { schema: shop.JSON, data: { tea: green } } }',
    'files/shop.JSON': text,
  })
  const mock = await serve(t, files(`// from the gateway\n${json.replace(/\n}$/, ',\n}')}`))
  t.equal((await mock.send('/?query={tea}')).text, '{"data":{"tea":"green"}}')
  await t.rejects(serve(t, files('{\n  "data": nope\n}')), /error: fixtures\/files\/shop\.JSON:2:11: invalid JSON/)
})

t.test('a colon with no space after it is named as the cause', async (t) => {
  const files = {
    'pairs/a.yaml': 'request:\n  path:/a\nresponse: {}',
    'pairs/b.yaml': 'request: {}\nresponse:\n  body: b\n  status:201\n',
    'pairs/c.yaml': 'request: {}\nresponse: {status:202}',
    'pairs/d.yaml': 'request: http://localhost/d\nresponse: {}',
  }
  const { problems } = await (await serve(t, files, { strict: false })).health()
  t.strictSame(
    problems.map(({ message }) => /; put a space after the colon, as in (.*)/.exec(message)?.[1]),
    ['path: /a', 'status: 201', 'status: 202', undefined],
  )
})
