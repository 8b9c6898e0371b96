import t from 'tap'
import { containing, fits } from '../../support/fits.js'
import { servePairs } from '../../support/serve.js'

const XML = { 'content-type': 'text/xml' }
const ECHO = `
  request: { path: /, xpath: { //Name: { $present: true } } }
  response: { headers: { Content-Type: text/xml }, body: '<Got>{{xpath request.body "//Name"}}</Got>' }`

/** Serves one pattern, and compares the reasons why each body misses; '' is for a match. */
async function checkBodies(t, request, cases) {
  const mock = await servePairs(t, JSON.stringify({ request, response: { body: 'ok' } }))
  for (const [body, reasons] of Object.entries(cases)) {
    const { status, text } = await mock.send('/', { body, headers: XML })
    const lines = text.match(/^ {4}.*/gm)?.map((line) => line.trim())
    t.equal(status === 200 ? '' : (lines?.join('\n') ?? text), reasons, body)
  }
}

t.test('xpath finds a name with no prefix in any namespace', (t) =>
  checkBodies(
    t,
    { xpath: { '//Order[@id=7]/Name': 'Tea', 'count(//Name)': { $lt: 3 } } },
    {
      '<Order id="7"><Name>Jam</Name><Name>\n Tea\n</Name></Order>': '',
      '<a:Order xmlns:a="urn:a" a:id="7"><Name xmlns="urn:b"><![CDATA[Tea]]></Name></a:Order>': '',
      '<Order id="8"><Name>Tea</Name></Order>': 'xpath //Order[@id=7]/Name: expected "Tea", but it is missing',
      '<Order id="7"><Name>Tea</Name><Name/><Name/></Order>': 'xpath count(//Name): expected {"$lt":3}, got "3"',
    },
  ),
)

t.test('xml is a subset, in any order and with any prefixes', (t) =>
  checkBodies(
    t,
    { xml: '<s:Order b="2" a="1"><Item/><Item>Green tea</Item></s:Order>', namespaces: { s: 'urn:s' } },
    {
      '<Order xmlns="urn:s" a="1" b="2" c="3">\n<Item> Green\n tea</Item><!-- x --><More/><Item>Jam</Item></Order>': '',
      '<e:Envelope xmlns:e="urn:e"><e:Body><x:Order xmlns:x="urn:s" a="1" b="2"><Item/><Item>Green tea</Item></x:Order></e:Body></e:Envelope>':
        '',
      '<Order a="1" b="2"/>': 'xml /Order: expected "urn:s", got "" (the namespace differs)',
      '<Order xmlns="urn:s" a="1"><Item>green tea</Item><Item>green tea</Item></Order>':
        'xml /Order/@b: expected "2", but it is missing\nxml /Order/Item: expected "Green tea", got "green tea" (only the letter case differs)',
      '<Order xmlns="urn:s" a="1" b="2"><Item>Green tea</Item></Order>':
        'xml /Order/Item: expected "Green tea", but it is missing; the request has only 1 of them',
    },
  ),
)

t.test('$exact allows nothing more', (t) =>
  checkBodies(
    t,
    { xml: { $exact: '<a><b>1</b><b>2</b><c/></a>' } },
    {
      '<a> <c></c><b>1</b> <b>2</b></a>': '',
      '<a><b>1</b><b>2</b><c>x</c></a>': 'xml /a/c: expected "", got "x"',
      '<a x="1"><b>1</b><b>2</b><c/></a>': 'xml /a/@x: expected {"$present":false}, got "1"',
      '<a><b>1</b><c/></a>': 'xml /a/*: expected ["b","b","c"], got ["b","c"]',
      '<a><b>2</b><b>1</b><c/></a>': 'xml /a/b: expected "1", got "2"\nxml /a/b: expected "2", got "1"',
    },
  ),
)

t.test('namespaces bind prefixes for the query and the helper', async (t) => {
  const mock = await servePairs(
    t,
    `
    request: { namespaces: { a: "urn:a" }, xpath: { "//a:N": A } }
    response: { json: { one: '{{xpath request.body "//a:N"}}', all: '{{xpath request.body "//N" all=true}}' } }`,
  )
  const { json } = await mock.send('/', { body: '<r xmlns:a="urn:b"><a:N>B</a:N><N xmlns="urn:a">A</N></r>' })
  t.strictSame(json, { one: 'A', all: ['B', 'A'] })
  t.equal((await mock.send('/', { body: '<a:N xmlns:a="urn:b">A</a:N>' })).status, 404)
})

t.test('text is decoded as declared, and escaped again', async (t) => {
  const mock = await servePairs(t, ECHO)
  const echo = async (body, headers = XML) => (await mock.send('/', { body, headers })).text
  const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><Name>Café</Name>`
  t.equal(await echo('<Name>A&amp;B &lt;</Name>'), '<Got>A&amp;B &lt;</Got>')
  t.equal(await echo('<!DOCTYPE Name [<!ENTITY a "x&b;"><!ENTITY b "y">]><Name>&a;</Name>'), '<Got>xy</Got>')
  for (const body of [
    Buffer.from(declared('ISO-8859-1'), 'latin1'),
    Buffer.from(declared('UTF-16'), 'utf16le'),
    Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le').swap16(),
    declared('utf-16'),
  ])
    t.equal(await echo(body), '<Got>Café</Got>')
  t.equal(await echo(declared('ISO-8859-1'), { 'content-type': 'text/xml; charset=utf-8' }), '<Got>Café</Got>')
  t.match(await echo('<Name>Tea</name>'), 'the body is not read as XML: Opening and ending tag mismatch')
})

t.test('a long list is queried whole', async (t) => {
  const mock = await servePairs(
    t,
    `request: { xpath: { "//i[last()]": 29999, "count(//i | //r/*)": 30000 } }\nresponse: {}`,
  )
  const body = `<r>${Array.from({ length: 30_000 }, (_, at) => `<i>${at}</i>`).join('')}</r>`
  t.equal((await mock.send('/', { body })).status, 200)
})

t.test('documents beyond the limits get a 400, but only from a pair that reads them', async (t) => {
  const mock = await servePairs(
    t,
    `
    - { request: { path: /match, xml: <Name/> }, response: {} }
    - { request: { path: /echo }, response: { body: '{{xpath request.body "/*"}}' } }
    - { request: { path: /plain }, response: {} }`,
  )
  mock.write({ 'files/own.txt': 'text of a file' })
  const levels = Array.from({ length: 9 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`)
  const cases = {
    'expand too far': `<!DOCTYPE Name [<!ENTITY e0 "ha">${levels.join('')}]><Name>&e9;</Name>`,
    'external entity': `<!DOCTYPE Name [<!ENTITY e SYSTEM "file://${mock.dir}/fixtures/files/own.txt">]><Name>&e;</Name>`,
    'more than 200 levels': `${'<Name a="/>">'.repeat(5000)}${'</Name>'.repeat(5000)}`,
  }
  for (const [reason, body] of Object.entries(cases)) {
    for (const path of ['/match', '/echo'])
      fits(t, await mock.send(path, { body }), { status: 400, text: containing(reason) })
    t.equal((await mock.send('/plain', { body })).status, 200)
    t.equal((await mock.send('/matches', { body })).status, 404)
  }
  t.equal((await mock.verify({ xml: '<Name/>' }, { times: 0 })).ok, true)
})

t.test('SOAPAction matches with or without its quotes', async (t) => {
  for (const written of ['urn:Get', '"urn:Get"', { $regex: 'Get$' }]) {
    const mock = await servePairs(t, JSON.stringify({ request: { headers: { SOAPAction: written } }, response: {} }))
    const statusOf = async (headers) => (await mock.send('/', { headers })).status
    t.equal(await statusOf({ soapaction: 'urn:Get' }), 200)
    t.equal(await statusOf({ soapaction: '"urn:Get"' }), 200)
    t.equal(await statusOf({ 'content-type': 'application/soap+xml; action="urn:Get"' }), 200)
    t.equal(await statusOf({ soapaction: '"urn:Put"' }), 404)
  }
})

t.test('mistakes are located at load', async (t) => {
  const yaml = `
    request:
      xml: <a><b></a>
      xpath:
        "//a[": 1
        //s:a: 1
        //a[contain(., 1)]: 1
    response: {}`
  const { problems } = await (await servePairs(t, yaml, { strict: false })).health()
  fits(
    t,
    problems.toSorted((a, b) => a.line - b.line),
    [
      { line: 2, message: /not well-formed XML/ },
      { line: 4, message: /not valid XPath/ },
      { line: 5, message: /the prefix "s" is not under "namespaces"/ },
      { line: 6, message: /did you mean "contains"/ },
    ],
  )
})
