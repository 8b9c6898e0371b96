import t from 'tap'
import { serve } from './support/serve.js'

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
    t.has(await mock.send('/a'), { text: TEMPLATE, headers: { 'x-word': 'gross' } }, name)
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
  t.has(await mock.health(), { ok: true, pairs: 0 })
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
