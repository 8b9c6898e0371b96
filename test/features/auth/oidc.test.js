import { build } from 'esbuild'
import { createRemoteJWKSet, decodeJwt, jwtVerify } from 'jose'
import * as client from 'openid-client'
import t from 'tap'
import { needs } from '../../support/binary.js'
import { launchBrowser, press, shows } from '../../support/browser.js'
import { fits } from '../../support/fits.js'
import { makeProject, ROOT } from '../../support/project.js'
import { onBothStores } from '../../support/redis.js'
import { serve } from '../../support/serve.js'

process.env.XDG_CACHE_HOME = makeProject(t)

const CALLBACK = 'http://localhost:1/callback'
const FILES = {
  'data/people.yaml': `
    users:
      - { id: 1, username: one, name: Imke, email: one@example.com, password: valid, salary: 1 }
      - { id: 2, username: two, name: <b>Tomas</b> & co }`,
  'pairs/auth.yaml': `
    - { request: { path: /auth }, response: { oidc: { users: people.users } } }
    - request: { path: /strict }
      response:
        oidc:
          users: people.users
          key: username
          except: salary
          claims: { nick: "{{user.name}}" }
          audience: api
          expires: 5m
          clients: { app: { secret: "s&cret +", redirect_uris: ${CALLBACK} }, spa: {} }
    - { request: { path: /users }, response: { resource: { from: people.users } } }
    - { request: { path: /me, jwt: true }, response: { body: "{{request.jwt.name}}" } }`,
}
const discover = (issuer, id = 'app', authentication = client.None()) =>
  client.discovery(new URL(issuer), id, undefined, authentication, {
    execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
  })

/** Goes as far as the browser's return to the client. */
async function authorize(config, parameters) {
  const checks = { pkceCodeVerifier: client.randomPKCECodeVerifier(), expectedState: 'a b&c', expectedNonce: 'once' }
  const url = client.buildAuthorizationUrl(config, {
    redirect_uri: CALLBACK,
    scope: 'openid email',
    state: checks.expectedState,
    nonce: checks.expectedNonce,
    code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
    login_hint: 'one',
    ...parameters,
  })
  const answer = await fetch(url, { redirect: 'manual' })
  const redeem = (other, by = config) =>
    client.authorizationCodeGrant(by, new URL(answer.headers.get('location')), { ...checks, ...other })
  return { answer, redeem }
}

onBothStores(t, (t, emptyStore) => {
  t.test('openid-client logs in, refreshes, asks for the user and logs out', async (t) => {
    const mock = await serve(t, FILES, emptyStore())
    const config = await discover(`${mock.url}/_sandbox/a/auth`)
    const { redeem } = await authorize(config)
    const [won, lost] = (await Promise.allSettled([redeem(), redeem()])).sort((a, b) =>
      a.status.localeCompare(b.status),
    )
    t.equal(lost.reason.error_description, 'the code has been used')
    const tokens = won.value
    fits(t, tokens.claims(), { sub: '1', name: 'Imke', aud: 'app', password: undefined })
    const me = (token) => mock.send('/me', { headers: { authorization: `Bearer ${token}` } })
    t.equal((await me(tokens.access_token)).text, 'Imke')
    t.equal((await me(tokens.refresh_token)).status, 404)

    const renewed = await client.refreshTokenGrant(config, tokens.refresh_token)
    t.strictSame(await client.fetchUserInfo(config, renewed.access_token, '1'), {
      ...{ sub: '1', id: 1, preferred_username: 'one', username: 'one' },
      ...{ name: 'Imke', email: 'one@example.com', salary: 1 },
    })
    t.equal((await client.tokenIntrospection(config, renewed.access_token)).active, true)

    const leaving = { id_token_hint: tokens.id_token, post_logout_redirect_uri: CALLBACK, state: 'bye' }
    const left = await fetch(client.buildEndSessionUrl(config, leaving), { redirect: 'manual' })
    t.equal(left.headers.get('location'), `${CALLBACK}?state=bye`)
    await t.rejects(client.refreshTokenGrant(config, renewed.refresh_token), { error: 'invalid_grant' })
    await t.rejects(client.fetchUserInfo(config, renewed.access_token, '1'), { status: 401 })
    t.strictSame(await client.tokenIntrospection(config, renewed.access_token), { active: false })
  })
})

t.test('a pair can name its clients, claims and audience', async (t) => {
  const mock = await serve(t, FILES)
  const issuer = `${mock.url}/strict`
  const config = await discover(issuer, 'app', client.ClientSecretBasic('s&cret +'))
  const keys = createRemoteJWKSet(new URL(config.serverMetadata().jwks_uri))
  const claimsOf = async (tokens) => (await jwtVerify(tokens.access_token, keys, { issuer, audience: 'api' })).payload

  const machine = await client.clientCredentialsGrant(config, { scope: 'read' })
  fits(t, await claimsOf(machine), { sub: 'app', scope: 'read' })
  fits(t, machine, { expires_in: 300, refresh_token: undefined, id_token: undefined })
  await mock.send('/users', { json: { username: 'new', name: 'Nuri', salary: 2 } })
  const tokens = await (await authorize(config, { login_hint: 'new' })).redeem()
  fits(t, await claimsOf(tokens), { sub: 'new', nick: 'Nuri', salary: undefined })
  await t.rejects(client.refreshTokenGrant(config, tokens.refresh_token, { scope: 'admin' }), {
    error: 'invalid_scope',
  })
  await client.tokenRevocation(config, tokens.refresh_token)
  await t.rejects(client.refreshTokenGrant(config, tokens.refresh_token), { error: 'invalid_grant' })

  const [impostor, spa] = [
    await discover(issuer, 'app', client.ClientSecretPost('guess')),
    await discover(issuer, 'spa'),
  ]
  await t.rejects(client.clientCredentialsGrant(impostor), { status: 401, error: 'invalid_client' })
  await t.rejects(client.clientCredentialsGrant(spa), { error: 'unauthorized_client' })
  await t.rejects((await authorize(config)).redeem({}, spa), { error_description: "the code is for the client 'app'" })
  for (const [by, uri] of [
    [config, `${CALLBACK}/other`],
    [spa, 'javascript:alert(1)'],
    [spa, '/relative'],
  ])
    t.equal((await authorize(by, { redirect_uri: uri })).answer.status, 400, uri)
})

t.test("a client's mistakes are refused with their cause", async (t) => {
  const mock = await serve(t, FILES)
  const config = await discover(`${mock.url}/auth`)
  const refusals = [
    [{}, { pkceCodeVerifier: client.randomPKCECodeVerifier() }, 'code_verifier does not match the code_challenge'],
    [{}, { pkceCodeVerifier: undefined }, 'code_verifier is missing'],
    [{ code_challenge_method: 'S512' }, {}, "code_challenge_method should be S256 or plain, not 'S512'"],
    [{ response_type: 'token' }, {}, "response_type should be code, not 'token'"],
    [{ prompt: 'none' }, {}, 'no user is logged in'],
  ]
  for (const [parameters, checks, cause] of refusals)
    await t.rejects((await authorize(config, parameters)).redeem(checks), { error_description: cause })
  const late = await authorize(config)
  await mock.clock.advance('11m')
  await t.rejects(late.redeem(), { error_description: 'the code has expired' })
})

t.test('the metadata is also where RFC 8414 has it, unless a pair is written for that path', async (t) => {
  const mock = await serve(t, {
    ...FILES,
    'pairs/more.yaml': `
      - { request: { path: "/*" }, response: { status: 418 } }
      - { request: { path: /realms/:realm }, response: { oidc: {} } }
      - { request: { path: /.well-known/oauth-authorization-server/strict }, response: { body: own } }`,
  })
  for (const path of ['/auth', '/realms/a', '/_sandbox/a/auth']) {
    const options = { algorithm: 'oauth2', execute: [client.allowInsecureRequests] }
    const config = await client.discovery(new URL(mock.url + path), 'app', undefined, client.None(), options)
    t.equal(decodeJwt((await client.clientCredentialsGrant(config)).access_token).iss, mock.url + path)
  }
  t.equal((await mock.send('/.well-known/openid-configuration/auth')).json.issuer, `${mock.url}/auth`)
  t.equal((await mock.send('/.well-known/oauth-authorization-server/strict')).text, 'own')
  t.equal((await mock.send('/.well-known/oauth-authorization-server/users')).status, 418)
})

t.test('several resources become the audience, and a request for tokens picks among them', async (t) => {
  const mock = await serve(t, FILES)
  const config = await discover(`${mock.url}/auth`)
  const [a, b] = ['https://a.test/', 'urn:b']
  const asking = (...resources) => resources.map((resource) => ['resource', resource])
  const audience = async (tokens) => decodeJwt((await tokens).access_token).aud
  t.strictSame(await audience(client.clientCredentialsGrant(config, asking(a, b))), [a, b])
  await t.rejects(client.clientCredentialsGrant(config, asking(`${a}#part`)), { error: 'invalid_target' })

  const page = await (
    await fetch(client.buildAuthorizationUrl(config, [['redirect_uri', CALLBACK], ...asking(a, b)]))
  ).text()
  const fields = [...page.matchAll(/type="hidden" name="(.*?)" value="(.*?)"/g)].map((found) => found.slice(1))
  const body = new URLSearchParams([...fields, ['user', 'one']])
  const picked = await fetch(`${mock.url}/auth/authorize`, { method: 'POST', body, redirect: 'manual' })
  const tokens = await client.authorizationCodeGrant(config, new URL(picked.headers.get('location')), {}, asking(b))
  t.equal(await audience(tokens), b)
  const refresh = (...resources) => client.refreshTokenGrant(config, tokens.refresh_token, asking(...resources))
  t.strictSame([await audience(refresh(a)), await audience(refresh())], [a, [a, b]])
  await t.rejects(refresh('urn:c'), { error: 'invalid_target' })
})

t.test("a client's claims go into its own tokens only", async (t) => {
  const mock = await serve(t, {
    ...FILES,
    'pairs/machines.yaml': `
      request: { path: /machines }
      response:
        oidc:
          users: people.users
          claims: { tenant: t, role: person }
          clients:
            billing: { secret: s, claims: { role: machine, by: "{{request.method}}", sub: billing@clients, aud: api } }
            spa: { claims: { exp: 1 } }`,
  })
  const config = await discover(`${mock.url}/machines`, 'billing', client.ClientSecretPost('s'))
  const own = decodeJwt((await client.clientCredentialsGrant(config)).access_token)
  fits(t, own, { tenant: 't', role: 'machine', by: 'POST', sub: 'billing@clients', aud: 'api', client_id: 'billing' })
  const users = decodeJwt((await (await authorize(config)).redeem()).access_token)
  fits(t, users, { role: 'person', by: undefined, sub: '1', aud: 'billing' })
  fits(t, (await mock.health()).warnings, [
    { severity: 'warning', message: /only a client with a "secret"/ },
    { severity: 'warning', message: /sets "exp" itself/ },
  ])
})

t.test('a saved login serves again after a reset, even if a test has ended it', async (t) => {
  const mock = await serve(t, FILES)
  const config = await discover(`${mock.url}/auth`)
  const { refresh_token: saved } = await (await authorize(config)).redeem()
  await client.tokenRevocation(config, saved)
  await t.rejects(client.refreshTokenGrant(config, saved), { error: 'invalid_grant' })
  await mock.reset()
  t.equal((await client.refreshTokenGrant(config, saved)).claims().sub, '1')
})

const APP = `
  import * as client from 'openid-client'
  const issuer = new URL(document.body.dataset.issuer)
  const config = await client.discovery(issuer, 'spa', undefined, client.None(), { execute: [client.allowInsecureRequests] })
  const [here, output] = [location.origin + '/', document.querySelector('output')]
  const logIn = async (parameters) => {
    sessionStorage.verifier = client.randomPKCECodeVerifier()
    const code_challenge = await client.calculatePKCECodeChallenge(sessionStorage.verifier)
    location = client.buildAuthorizationUrl(config, { redirect_uri: here, scope: 'openid', code_challenge, code_challenge_method: 'S256', ...parameters })
  }
  const actions = {
    Enter: () => logIn({}),
    Renew: () => logIn({ prompt: 'none' }),
    Post: () => logIn({ response_mode: 'form_post', redirect_uri: here + 'posted', state: '"><i>' }),
    Leave: () => (location = client.buildEndSessionUrl(config, { post_logout_redirect_uri: here })),
  }
  try {
    const tokens = location.search && (await client.authorizationCodeGrant(config, new URL(location), { pkceCodeVerifier: sessionStorage.verifier }))
    const me = tokens && (await fetch(new URL('/me', issuer), { headers: { authorization: 'Bearer ' + tokens.access_token } }))
    output.textContent = me ? await me.text() : 'nobody'
  } catch (error) {
    output.textContent = error.error
  }
  for (const [textContent, act] of Object.entries(actions)) {
    const onclick = () => { output.textContent = ''; act() }
    document.body.append(Object.assign(document.createElement('button'), { textContent, onclick }))
  }`

t.test('a single-page app on another origin logs in and out', needs('chromium'), async (t) => {
  const mock = await serve(t, FILES)
  const bundle = await build({ stdin: { contents: APP, resolveDir: ROOT }, bundle: true, format: 'esm', write: false })
  const app = await serve(t, {
    'files/app.js': bundle.outputFiles[0].text,
    'files/app.html': `<body data-issuer="${mock.url}/auth"><output></output><script type="module" src="/app.js"></script>`,
    'pairs/app.yaml': `
      - { request: { path: / }, response: { file: app.html } }
      - { request: { path: /app.js }, response: { file: app.js } }
      - request: { method: POST, path: /posted, parameters: { code: { $present: true }, state: '"><i>' } }
        response: { body: <output>posted</output>, headers: { Content-Type: text/html } }`,
  })
  const page = await (await launchBrowser(t))(t, app.url)
  const step = async (buttons, text) => {
    for (const name of buttons) await press(page, name)
    await page.locator('output', { hasText: text }).waitFor()
    await shows(t, page.locator('output'), [text])
  }
  await step(['Enter', 'Cancel'], /^access_denied$/)
  await step(['Enter', '<b>Tomas</b> & co two'], /^<b>Tomas<\/b> & co$/)
  await step(['Renew'], /Tomas/)
  await step(['Leave'], /^nobody$/)
  await step(['Renew'], /^login_required$/)
  await step(['Post', 'Imke one · one@example.com'], /^posted$/)
})
