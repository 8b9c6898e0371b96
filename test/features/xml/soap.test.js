import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import soap from 'soap'
import t from 'tap'
import { ROOT } from '../../support/project.js'
import { serve } from '../../support/serve.js'

const element = (name, fields) =>
  `<xs:element name="${name}"><xs:complexType><xs:sequence>${Object.entries(fields)
    .map(([field, type]) => `<xs:element name="${field}" type="xs:${type}"/>`)
    .join('')}</xs:sequence></xs:complexType></xs:element>`
const each = (write) => ['GetStock', 'Reserve'].map(write).join('')

const WSDL = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="urn:shop" targetNamespace="urn:shop">
  <types><xs:schema targetNamespace="urn:shop" elementFormDefault="qualified">
    ${each((name) => element(name, { Name: 'string' }) + element(`${name}Response`, { Name: 'string', Count: 'int' }))}
  </xs:schema></types>
  ${each((name) => `<message name="${name}In"><part name="in" element="tns:${name}"/></message>`)}
  ${each((name) => `<message name="${name}Out"><part name="out" element="tns:${name}Response"/></message>`)}
  <portType name="Stock">
    ${each((name) => `<operation name="${name}"><input message="tns:${name}In"/><output message="tns:${name}Out"/></operation>`)}
  </portType>
  <binding name="Binding" type="tns:Stock">
    <soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    ${each(
      (name) => `<operation name="${name}"><soap:operation soapAction="urn:shop/${name}"/>
        <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation>`,
    )}
  </binding>
  <service name="Shop"><port name="Port" binding="tns:Binding"><soap:address location="http://127.0.0.1/"/></port></service>
</definitions>`

async function serveShop(t, files, options) {
  const mock = await serve(t, {
    'files/stock.wsdl': WSDL,
    'pairs/wsdl.yaml': '{ request: { method: GET, path: "/soap/stock?wsdl" }, response: { file: stock.wsdl } }',
    ...files,
  })
  const endpoint = `${mock.url}/soap/stock`
  return {
    mock,
    client: await soap.createClientAsync(`${endpoint}?wsdl`, { endpoint, disableCache: true, ...options }),
  }
}

for (const forceSoap12Headers of [false, true]) {
  const version = forceSoap12Headers ? 'SOAP 1.2' : 'SOAP 1.1'

  t.test(`${version}: the soap client gets answers and faults`, async (t) => {
    const { mock, client } = await serveShop(
      t,
      {
        'pairs/stock.yaml': readFileSync(join(ROOT, 'fixtures/pairs/stock.yaml'), 'utf8'),
        'pairs/reserve.yaml': `
        request: { path: /soap/stock, headers: { SOAPAction: urn:shop/Reserve }, xml: <Reserve><Name>Jam</Name></Reserve> }
        response:
          status: 500
          headers: { Content-Type: text/xml }
          body: <Envelope><Body><Fault><faultcode>Client</faultcode><faultstring>sold out</faultstring></Fault></Body></Envelope>`,
      },
      { forceSoap12Headers },
    )
    t.strictSame((await client.GetStockAsync({ Name: 'Thé & <Jam>' }))[0], { Name: 'Thé & <Jam>', Count: 12 })
    await t.rejects(client.ReserveAsync({ Name: 'Jam' }), { message: /sold out/ })
    t.strictSame(
      (await mock.history()).map(({ operation }) => operation),
      [undefined, 'GetStock', 'Reserve'],
    )
    t.equal((await mock.verify({ xpath: { '//Name': 'Jam' } })).count, 1)
  })

  t.test(`${version}: an MTOM request is read by its envelope`, async (t) => {
    const { mock, client } = await serveShop(t, {}, { forceSoap12Headers })
    const attachments = [{ mimetype: 'image/png', contentId: 'a', name: 'a.png', body: Buffer.from([0xff, 0, 60]) }]
    await t.rejects(client.ReserveAsync({ Name: 'Tea' }, { attachments }))
    t.equal((await mock.generate({ write: true })).length, 1)
    await mock.reload()
    t.match((await client.ReserveAsync({ Name: 'Jam' }, { attachments }))[1], '<ReserveResponse xmlns="urn:shop">')
    t.equal((await mock.history()).at(-1).operation, 'Reserve')
    t.equal((await mock.verify({ headers: { SOAPAction: 'urn:shop/Reserve' } })).count, 1)
    t.equal((await mock.verify({ xpath: { '//Name': 'Jam' } })).count, 1)
  })

  t.test(`${version}: generate writes an envelope for each operation`, async (t) => {
    const { mock, client } = await serveShop(t, {}, { forceSoap12Headers })
    for (const call of [client.GetStockAsync, client.GetStockAsync, client.ReserveAsync])
      await t.rejects(call({ Name: 'Tea' }))
    t.equal((await mock.generate({ write: true })).length, 2)
    await mock.reload()
    const [, text] = await client.ReserveAsync({ Name: 'Jam' })
    t.match(text, '<ReserveResponse xmlns="urn:shop">')
    t.match(text, forceSoap12Headers ? '2003/05/soap-envelope' : 'soap/envelope/')
  })
}

t.test('the root part is found and decoded however it is sent', async (t) => {
  const mock = await serve(t, {
    'pairs/put.yaml': `
      request: { path: /put, xpath: { //Name: Thé }, xml: <Put><Name/></Put> }
      response: { body: '{{xpath request.body "//Name"}}' }`,
  })
  const envelope = '<Envelope><Body><Put><Name>Thé</Name></Put></Body></Envelope>'
  const root = (headers, text = envelope) => `Content-ID: <root@a>\r\n${headers}\r\n${text}`
  const other = 'Content-ID: <other@a>\r\nContent-Type: text/xml\r\n\r\n<Put><Name>Jam</Name></Put>'
  const joined = (...parts) => `${parts.map((part) => `--b\r\n${part}\r\n`).join('')}--b--\r\n`
  const cases = {
    'the first': ['', joined(root(''), other)],
    'a later one': ['; start="<root@a>"', joined(other, root(''))],
    'no brackets': ['; Start="root@a"', joined(other, root(''))],
    'bare line feeds': ['; start="<root@a>"', joined(other, root('')).replaceAll('\r', '')],
    'a folded charset': ['', Buffer.from(joined(root('Content-Type: text/xml;\r\n charset=iso-8859-1\r\n')), 'latin1')],
    base64: ['', joined(root('Content-Transfer-Encoding: base64\r\n', Buffer.from(envelope).toString('base64')))],
    quoted: ['', joined(root('Content-Transfer-Encoding: quoted-printable\r\n', envelope.replace('é', '=C3=\r\n=A9')))],
  }
  const put = (parameters, body) =>
    mock.send('/put', {
      method: 'POST',
      body,
      headers: { 'content-type': `Multipart/Related; boundary=b${parameters}` },
    })
  for (const [name, sent] of Object.entries(cases)) t.equal((await put(...sent)).text, 'Thé', name)
  t.equal((await put('; start="<other@a>"', joined(root(''), other))).status, 404)
})

t.test('the action of SOAP 1.2 is found wherever a client with attachments puts it', async (t) => {
  const mock = await serve(t, {
    'pairs/put.yaml': '{ request: { path: /put, headers: { SOAPAction: urn:put } }, response: { status: 202 } }',
  })
  const inner = String.raw`"application/soap+xml; action=\"urn:put\""`
  for (const [outer, root, status] of [
    ['; action="urn:put"', 'application/xop+xml', 202],
    [`; start-info=${inner}`, 'application/xop+xml', 202],
    ['', `application/xop+xml; type=${inner}`, 202],
    ['', 'application/soap+xml; action="urn:put"', 202],
    ['', 'application/soap+xml; action="urn:get"', 404],
  ]) {
    const headers = { 'content-type': `multipart/related; boundary=b${outer}` }
    const body = `--b\r\nContent-Type: ${root}\r\n\r\n<Envelope/>\r\n--b--`
    t.equal((await mock.send('/put', { method: 'POST', headers, body })).status, status, outer || root)
  }
})
