import { readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { needs, run } from '../support/binary.js'
import { launchBrowser } from '../support/browser.js'
import { makeProject } from '../support/project.js'
import { serve } from '../support/serve.js'
import { upstream } from '../support/upstream.js'

process.env.XDG_CACHE_HOME = makeProject(t)

const FILES = {
  'pairs/pay.yaml': 'request: {host: pay.test, path: /who}\nresponse: {body: pay}',
  'pairs/mail.yaml': 'request: {host: mail.test, path: /who}\nresponse: {body: mail}',
  'pairs/echo.yaml': "request: {path: /echo}\nresponse: {body: '{{request.host}} {{request.body}}'}",
  'pairs/socket.yaml': 'request: {path: /socket}\nresponse: {websocket: {open: [hello]}}',
}

const serveProxy = (t, options) => serve(t, FILES, { forwardProxy: true, ...options })

/** Gives what curl prints. No exception in the environment sends it around the proxy. */
async function curl({ proxy }, ...args) {
  const { stdout, stderr } = await run('curl', [
    '-qsS',
    '--noproxy',
    '',
    '-x',
    proxy.url,
    '--cacert',
    proxy.certificate,
    ...args,
  ])
  return stdout + stderr
}

t.test('curl reaches the pairs under any name', needs('curl'), async (t) => {
  const mock = await serveProxy(t)
  t.equal(
    await curl(mock, '--http2', '-w', ' %{http_version},', 'https://pay.test/who', 'https://mail.test:8443/who'),
    'pay 2,mail 2,',
  )
  t.equal(
    await curl(mock, '--http1.1', '-d', 'sent', 'https://pay.test/echo', 'https://pay.test/who'),
    'pay.test sentpay',
  )
  t.equal(await curl(mock, 'http://mail.test/who'), 'mail', 'a whole URL')
  t.equal(
    await curl(mock, '--proxytunnel', 'http://mail.test/who', 'http://mail.test/who'),
    'mailmail',
    'a tunnel without TLS',
  )
  t.equal(await curl(mock, 'https://127.0.0.1:1/echo', 'https://[::1]:1/echo'), '127.0.0.1 [::1] ', 'addresses')
  t.equal(
    await curl(mock, '--connect-to', 'pay.test:443:127.0.0.1:1', 'https://pay.test/who'),
    'pay',
    'a name behind an address',
  )
  t.match(await curl(mock, `${mock.url}/_control/health`), '"ok":true', 'its own address')
  t.match(await curl(mock, 'https://pay.test/_control/state'), 'refuse the host')
  t.match(await curl(mock, 'ftp://pay.test/who'), 'speaks HTTP and HTTPS')
  await mock.force('pay', { fault: 'reset' })
  t.match(await curl(mock, '--http1.1', 'https://pay.test/who'), /reset by peer/)
})

t.test('the authority is kept, and only its owner reads the key', async (t) => {
  const earlier = process.env.XDG_CACHE_HOME
  const cache = makeProject(t)
  process.env.XDG_CACHE_HOME = cache
  t.teardown(() => Object.assign(process.env, { XDG_CACHE_HOME: earlier }))
  const together = await Promise.all([serveProxy(t), serveProxy(t)])
  const certificate = readFileSync(together[0].proxy.certificate, 'utf8')
  t.notMatch(certificate, 'PRIVATE')
  t.equal(statSync(join(cache, 'mockctl/authority.key')).mode & 0o777, 0o600)
  t.equal(readFileSync((await serveProxy(t)).proxy.certificate, 'utf8'), certificate)
  await t.test('servers that start together share it', needs('curl'), async (t) => {
    for (const mock of together) t.equal(await curl(mock, 'https://pay.test/who'), 'pay')
  })
})

t.test('only a host that --pass names is reached', needs('curl'), async (t) => {
  const [passed, other] = [
    await upstream(t, (_, response) => response.end('real')),
    await upstream(t, (_, response) => response.end()),
  ]
  const mock = await serveProxy(t, { pass: new URL(passed.url).host, proxy: other.url })
  t.equal(await curl(mock, '-U', 'box:secret', `${passed.url}/a?b=1`), 'real')
  t.equal(await curl(mock, '--proxytunnel', `${passed.url}/c`), 'real')
  t.equal(await curl(mock, `${passed.url}/echo`), '127.0.0.1 ', 'a pair comes first')
  t.match(await curl(mock, `${other.url}/a`), 'no response found')
  t.match(await curl(mock, '-H', `Host: ${new URL(passed.url).host}`, 'https://pay.test/a'), 'no response found')
  t.equal((await mock.bucket()).length, 2)
  t.strictSame(other.seen, [], 'not even through --proxy')
  await mock.send('/direct', { headers: { host: new URL(passed.url).host } })
  t.strictSame(
    passed.seen.map(({ url }) => url),
    ['/a?b=1', '/c'],
    'a Host header opens no way out',
  )
  t.notMatch(Object.keys(passed.seen[0].headers).join(), /proxy|sandbox/)
})

t.test('the user name picks the sandbox', needs('curl'), async (t) => {
  const mock = await serveProxy(t)
  await curl(mock, '-U', 'one:x', 'https://pay.test/who', 'http://pay.test/who')
  await curl(mock, '-U', 'one:x', '--http1.1', 'https://pay.test/who')
  await curl(mock, 'https://mail.test/who')
  const { json: history } = await mock.control('GET', '/history', { headers: { 'x-mock-sandbox': 'one' } })
  t.strictSame(
    history.map(({ id }) => id),
    ['pay', 'pay', 'pay'],
  )
  t.notMatch(JSON.stringify(history), /proxy-authorization/i)
  t.strictSame(
    (await mock.history()).map(({ id }) => id),
    ['mail'],
  )
})

t.test("a sandbox's port keeps its sandbox, as the proxy and behind it", needs('curl'), async (t) => {
  const mock = await serveProxy(t)
  const box = await mock.sandbox({ port: true })
  await curl({ proxy: { ...mock.proxy, url: box.url } }, 'https://pay.test/who')
  await curl(mock, `${box.url}/echo`)
  t.strictSame(
    (await box.history()).map(({ id }) => id),
    ['pay', 'echo'],
  )
})

t.test('off loopback the password is the token', needs('curl'), async (t) => {
  // mockctl does not know this short spelling of 127.0.0.1 for loopback.
  const host = '127.1'
  for (const options of [{ controlToken: 'se:cret' }, { controlOpen: true }]) {
    const mock = await serveProxy(t, { host, ...options })
    const bare = { proxy: { ...mock.proxy, url: mock.url } }
    t.match(await curl(bare, 'https://pay.test/who'), '407')
    t.match(await curl(bare, '-i', 'http://pay.test/who'), /407.*Proxy-Authenticate: Basic.*needs a password/s)
    t.match(await curl(bare, '-U', 'one:wrong', 'http://pay.test/who'), 'password is wrong')
    t.strictSame(await mock.history(), [])
    t.equal(await curl(mock, 'https://pay.test/who', 'http://mail.test/who'), 'paymail')
    t.equal((await mock.history()).length, 2, 'its URL names the default sandbox')
  }
})

t.test('mistakes in the options', async (t) => {
  await t.rejects(serve(t, FILES, { pass: 'localhost' }), /--pass needs --forward-proxy/)
  await t.rejects(serveProxy(t, { pass: 'http://localhost/v1' }), /--pass takes a host/)
})

t.test('Python verifies the chain strictly', needs('python3'), async (t) => {
  const { proxy } = await serveProxy(t)
  const script = `
import ssl, urllib.request
context = ssl.create_default_context()
context.verify_flags |= ssl.VERIFY_X509_STRICT
print(urllib.request.urlopen('https://pay.test/who', context=context).read().decode())`
  const env = { https_proxy: proxy.url, no_proxy: '', SSL_CERT_FILE: proxy.certificate }
  t.strictSame(await run('python3', ['-c', script], { env }), { code: 0, stdout: 'pay\n', stderr: '' })
})

t.test('Chromium loads a page, calls another host and opens a WebSocket', needs('chromium'), async (t) => {
  const mock = await serveProxy(t, { cors: 'https://pay.test' })
  const blank = await (await launchBrowser(t))(t, 'about:blank')
  const context = await blank
    .context()
    .browser()
    .newContext({ proxy: { server: mock.proxy.url }, ignoreHTTPSErrors: true })
  const page = await context.newPage()
  await page.goto('https://pay.test/who')
  t.equal(await page.innerText('body'), 'pay')
  t.equal(await page.evaluate(async () => (await fetch('https://mail.test/who')).text()), 'mail')
  const firstMessage = () =>
    new Promise((resolve, reject) => {
      Object.assign(new WebSocket('wss://mail.test/socket'), {
        onmessage: ({ data }) => resolve(data),
        onerror: reject,
      })
    })
  t.equal(await page.evaluate(firstMessage), 'hello')
})
