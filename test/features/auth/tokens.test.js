import { generateKeyPairSync } from 'node:crypto'
import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { createLocalJWKSet, decodeJwt, jwtVerify, SignJWT, UnsecuredJWT } from 'jose'
import t from 'tap'
import { serveBinary } from '../../support/binary.js'
import { containing, fits } from '../../support/fits.js'
import { makeProject } from '../../support/project.js'
import { NEEDS_REDIS, startRedis } from '../../support/redis.js'
import { serve } from '../../support/serve.js'

process.env.XDG_CACHE_HOME = makeProject(t)

const PAIRS = {
  'pairs/login.yaml': `
    - request: { path: /login }
      response: { body: '{{jwt request.json.claims sub=request.json.user expires="1h"}}' }
    - { name: admin, request: { path: /admin, jwt: { roles: admin } }, response: { body: "{{json request.jwt}}" } }
    - request: { path: /me }
      responses:
        known: { condition: request.jwt, body: "{{request.jwt.sub}}" }
        unknown: { condition: request.jwt.nil?, status: 401 }`,
}
const withConfig = (jwt, files) => ({ ...PAIRS, ...files, 'mockctl.yaml': JSON.stringify({ jwt }) })
const logIn = async (mock, user = 'ann', claims = { roles: ['staff', 'admin'] }) =>
  (await mock.send('/login', { json: { user, claims } })).text
const get = (mock, path, token) => mock.send(path, { headers: { authorization: `Bearer ${token}` } })
const foreign = (alg, key, claims) => new SignJWT({ sub: 'bo', ...claims }).setProtectedHeader({ alg }).sign(key)

t.test('a token opens pairs until it expires, and a miss says why it did not', async (t) => {
  const mock = await serve(t, PAIRS, { now: '2030-01-01T00:00:00Z' })
  const token = await logIn(mock, 7)
  t.strictSame(decodeJwt(token), { roles: ['staff', 'admin'], iat: 1893456000, exp: 1893459600, sub: '7' })
  t.strictSame((await get(mock, '/admin', token)).json, decodeJwt(token))
  t.equal((await get(mock, '/me', token)).text, '7')

  const [head, , signature] = token.split('.')
  const other = await logIn(mock, 'bo', { roles: 'guest' })
  const refused = [
    [`${head}.${other.split('.')[1]}.${signature}`, '(bad signature)'],
    [`${token}A`, '(bad signature)'],
    [new UnsecuredJWT({ roles: 'admin' }).encode(), 'bad signature: its algorithm is "none"'],
    [await foreign('HS256', Buffer.alloc(32)), 'the config has no jwt.secret'],
    ['a.b.c', 'malformed: it is not a JWT'],
    [await logIn(mock, 'cy', { nbf: 1893456060 }), 'not valid before 2030-01-01T00:01:00.000Z'],
  ]
  for (const [bad, cause] of refused) {
    fits(t, await get(mock, '/admin', bad), { status: 404, text: containing(cause) })
    t.equal((await get(mock, '/me', bad)).status, 401, cause)
  }
  t.match((await get(mock, '/admin', other)).text, 'jwt.roles: expected "admin", got "guest"')
  t.match((await mock.send('/admin')).text, 'there is no "Authorization: Bearer" header')

  await mock.clock.advance('59m')
  t.equal((await get(mock, '/admin', token)).status, 200)
  await mock.clock.advance('1m')
  t.match((await get(mock, '/admin', token)).text, 'expired at 2030-01-01T01:00:00.000Z')
  t.equal((await get(mock, '/_sandbox/other/admin', token)).status, 200, 'each sandbox has its own clock')
  fits(t, await mock.verify({ path: '/admin', jwt: { sub: 7 } }), { count: 2 }, 'judged at the time of each call')
})

t.test('the config says where a request has its token, and a miss says where it looked', async (t) => {
  const token = await foreign('HS256', Buffer.from('s'), { roles: 'admin' })
  const sent = {
    bearer: { authorization: `Bearer ${token}` },
    scheme: { authorization: `token ${token}` },
    bare: { 'x-auth': token },
    prefixed: { 'x-auth': `Bearer ${token}` },
    cookie: { authorization: 'Basic YTpi', cookie: `a=b; session=${token}` },
  }
  for (const [places, taken, looked] of [
    [{ scheme: 'Token' }, ['scheme'], 'no "Authorization: Token" header'],
    [{ scheme: ['Token', 'Bearer'] }, ['bearer', 'scheme'], '"Authorization: Token" or "Authorization: Bearer"'],
    [{ header: 'X-Auth' }, ['bare', 'prefixed'], 'no token in the "X-Auth" header'],
    [{ header: 'X-Auth', scheme: 'Bearer' }, ['prefixed'], 'no "X-Auth: Bearer" header'],
    [{ cookie: 'session' }, ['bearer', 'cookie'], 'no "Authorization: Bearer" header, and no cookie "session"'],
  ]) {
    const mock = await serve(t, withConfig({ secret: 's', ...places }))
    for (const [name, headers] of Object.entries(sent))
      t.equal((await mock.send('/me', { headers })).status, taken.includes(name) ? 200 : 401, `${looked}: ${name}`)
    t.match((await mock.send('/admin')).text, looked)
  }
  await t.rejects(serve(t, withConfig({ header: 'X-Auth:' })), /"header" should be one word/)
})

t.test("jose and mockctl take each other's tokens, with the config's secret or key", async (t) => {
  const secret = 'a secret that the real service has too'
  const mock = await serve(t, withConfig({ secret }))
  t.equal((await jwtVerify(await logIn(mock), Buffer.from(secret))).protectedHeader.alg, 'HS256')
  t.equal((await get(mock, '/me', await foreign('HS512', Buffer.from(secret)))).text, 'bo')
  t.equal((await get(mock, '/me', await foreign('HS256', Buffer.from(`${secret}!`)))).status, 401)

  const pem = (key) => key.export({ type: key.type === 'private' ? 'pkcs8' : 'spki', format: 'pem' })
  const kinds = [
    ['PS384', generateKeyPairSync('rsa', { modulusLength: 2048 }), () => 'key.pem'],
    ['ES256', generateKeyPairSync('ec', { namedCurve: 'P-256' }), pem],
    ['EdDSA', generateKeyPairSync('ed25519'), (key) => JSON.stringify(key.export({ format: 'jwk' }))],
  ]
  for (const [alg, { privateKey, publicKey }, written] of kinds) {
    const mock = await serve(t, withConfig({ key: written(privateKey) }, { 'key.pem': pem(privateKey) }))
    t.equal((await jwtVerify(await logIn(mock), publicKey)).payload.sub, 'ann', alg)
    t.equal((await get(mock, '/me', await foreign(alg, privateKey))).text, 'bo', alg)
  }

  const [, { privateKey, publicKey }] = kinds[1]
  const checking = await serve(t, withConfig({ key: pem(publicKey) }))
  t.equal((await get(checking, '/me', await foreign('ES256', privateKey))).text, 'bo')
  t.match(await logIn(checking), 'a public key, which cannot sign')
  const broken = await serve(t, withConfig({ key: 'nowhere.pem' }), { strict: false })
  fits(t, (await broken.health()).problems, [
    { message: /jwt\.key cannot be used: its file cannot be read \(ENOENT\)/ },
  ])
})

t.test('the generated key outlasts a restart', async (t) => {
  const token = await logIn(await serve(t, PAIRS))
  const { XDG_CACHE_HOME } = process.env
  const restarted = await serveBinary(t, [makeProject(t, PAIRS)], { env: { XDG_CACHE_HOME } })
  t.equal((await get(restarted, '/me', token)).text, 'ann')
  t.equal(statSync(join(XDG_CACHE_HOME, 'mockctl/jwt.key.pem')).mode & 0o777, 0o600)
})

t.test('replicas with no common disk share a key, also after a reset', NEEDS_REDIS, async (t) => {
  const { url: store } = await startRedis(t)
  const first = await serve(t, PAIRS, { store })
  const token = await logIn(first)
  await first.reset()
  process.env.XDG_CACHE_HOME = makeProject(t)
  const [second, stranger] = [await serve(t, PAIRS, { store }), await serve(t, PAIRS)]
  t.equal((await get(second, '/me', token)).text, 'ann')
  t.equal((await get(first, '/me', await logIn(second))).text, 'ann')
  t.equal((await get(stranger, '/me', token)).status, 401)
})

t.test(
  'a server on Redis makes no key, and a login that is added later works on every replica',
  NEEDS_REDIS,
  async (t) => {
    const { url: store } = await startRedis(t)
    const cache = makeProject(t)
    process.env.XDG_CACHE_HOME = cache
    const replicas = [await serve(t, {}, { store }), await serve(t, {}, { store })]
    t.notOk(existsSync(join(cache, 'mockctl/jwt.key.pem')))
    for (const replica of replicas) {
      replica.write({ ...PAIRS, 'pairs/provider.yaml': '{ request: { path: /provider }, response: { oidc: {} } }' })
      await replica.control('POST', '/reload')
    }
    const token = await logIn(replicas[0])
    t.equal((await get(replicas[1], '/me', token)).text, 'ann')
    const keys = createLocalJWKSet((await replicas[1].send('/provider/jwks')).json)
    t.equal((await jwtVerify(token, keys)).payload.sub, 'ann')
  },
)

t.test('a lifetime is seconds, or has a unit', async (t) => {
  const pair = `request: {}\nresponse: { body: '{{jwt expires=request.json.expires}}' }`
  const mock = await serve(t, { 'pairs/token.yaml': pair }, { now: '2024-01-15' })
  const day = 24 * 3600
  for (const [expires, seconds] of [
    [3600, 3600],
    ['90', 90],
    ['-1m', -60],
    ['30 days', 30 * day],
    ['1y', 366 * day],
  ]) {
    const { iat, exp } = decodeJwt((await mock.send('/', { json: { expires } })).text)
    t.equal(exp - iat, seconds, String(expires))
  }
})
