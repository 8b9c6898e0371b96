import t from 'tap'
import { serve } from '../support/serve.js'
import { until } from '../support/until.js'

const serving = (path) => `{ request: { path: /${path} }, response: { imports: [{ path: ${path}, as: json }] } }`
const problemsOf = async (mock) =>
  (await mock.health()).problems.map(({ file, line, message }) => `${file.split('/').at(-1)}:${line}: ${message}`)

t.test('tables as spreadsheets save them', async (t) => {
  const plain = 'id,name,zip,price,ok\n1,"Zoë €\nB",01234,1234.50,TRUE\n2,,90210,2,FALSE\n'
  const german = 'id;name;zip;price;ok\r\n1;"Zoë €\nB";01234;1.234,50;WAHR\r\n2;;90210;2;FALSCH\r\n'
  const files = {
    'plain.csv': plain,
    'bom.CSV': `\ufeff${german}`,
    'wide.tsv': Buffer.from(`\ufeff${plain.replaceAll(',', '\t')}`, 'utf16le'),
    'legacy.csv': Buffer.from(german.replace('€', '\x80'), 'latin1'),
    'declared.csv': `sep=;\n${german}`,
    'titled.csv': `People, all;;;;\n;;;;\n${german};;;;\n\n`,
    'margin.csv': ',,,,,,\n,id,name,zip,price,ok,\n,1,"Zoë €\nB",01234,"1,234.50",true,\n\n,2,,90210,2,false,',
  }
  const mock = await serve(t, Object.fromEntries(Object.entries(files).map(([name, text]) => [`data/${name}`, text])))
  const expected =
    '[{"id":1,"name":"Zoë €\\nB","zip":"01234","price":1234.50,"ok":true},{"id":2,"name":null,"zip":"90210","price":2,"ok":false}]'
  for (const name of Object.keys(files)) {
    const [id] = name.split('.')
    await mock.pairs.put(id, serving(id))
    t.equal((await mock.send(`/${id}`)).text, expected, name)
  }
})

t.test('a stray table changes nothing, and a pair that uses a broken one gets the cause', async (t) => {
  const mock = await serve(t, {
    'data/people.yaml': '[yaml]',
    'data/people.csv': 'id\n1',
    'data/people/below.csv': 'id\n1',
    'data/crm/users.yaml': '[]',
    'data/crm/export.csv': ',id\n0,1.0',
    'data/comma.csv': 'a,b\n"x\ny",1\nz,"1,234"',
    'data/point.csv': 'sep=;\na;b\nx;1.234',
    'data/open.csv': 'a,b\n1,2\n3,"4\n5,6',
    'data/long.csv': 'a,b\n1,2\n3,4,5',
    'data/twice.csv': 'a,a\n1,2',
    'pairs/all.yaml': ['people', 'crm', 'crm.export'].map(serving).join('\n---\n'),
    'pairs/script.yaml': '{ request: { path: /script }, response: { script: count.js } }',
    'fixtures/scripts/count.js': 'export default ({ fixtures }) => ({ json: fixtures.crm.export.length })',
  })
  t.equal((await mock.send('/people')).text, '["yaml"]')
  t.equal((await mock.send('/crm')).text, '{"users":[]}')
  t.equal((await mock.send('/crm.export')).text, '[{"column1":0,"id":1.0}]')
  t.equal((await mock.send('/script')).text, '1')
  const causes = {
    comma: /comma.csv:4:4: "1,234" in the column "b" could be 1234 or 1.234; save/,
    point: /point.csv:3:3: "1.234" in the column "b" could be 1234 or 1.234/,
    open: /open.csv:3:3: a quote is never closed/,
    long: /long.csv:3:5: "5" is beyond the last column/,
    twice: /twice.csv:1:1: two columns are named "a"/,
  }
  for (const [id, cause] of Object.entries(causes)) await t.rejects(mock.pairs.put(id, serving(id)), cause)
})

t.test('a table reloads', async (t) => {
  const files = { 'data/a.csv': 'n\n"1', 'pairs/a.yaml': serving('a') }
  const mock = await serve(t, files, { watch: true, strict: false })
  t.match((await problemsOf(mock)).join('\n'), /a.yaml:1: the fixture "a" did not load: .*never closed/)
  mock.write({ 'data/a.csv': 'n\n2' })
  await until(async () => (await mock.send('/a')).text === '[{"n":2}]')
  t.strictSame(await problemsOf(mock), [])
})
