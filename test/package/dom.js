// Component tests, for runners that play a browser. Each has `test`, `expect` and `mock` from its own lines.
export const DOM_PACKAGES = [
  ...['jest@29', 'jest-environment-jsdom@29', 'vitest@4', 'jsdom@26', 'happy-dom@21'],
  ...['react@19', 'react-dom@19', '@testing-library/react@16', '@testing-library/dom@10'],
]

const TESTS = `
  const { createElement, useEffect, useState } = require('react')
  const { render, screen } = require('@testing-library/react')
  const { request } = require('node:http')

  /** As a page asks. Jest's jsdom has no fetch. */
  const load = (url) => globalThis.fetch?.(url).then((answer) => answer.text()) ?? new Promise((resolve) => {
    const call = Object.assign(new XMLHttpRequest(), { onloadend: () => resolve(call.responseText) })
    call.open('GET', url)
    call.send()
  })

  const post = (url, type, body) => new Promise((resolve) => {
    request(url, { method: 'POST', headers: { 'content-type': type } }, async (answer) =>
      resolve(JSON.parse(Buffer.concat(await answer.toArray()))),
    ).end(body)
  })

  function Plan({ url }) {
    const [text, setText] = useState('loading')
    useEffect(() => void load(url).then(setText), [url])
    return createElement('p', null, text)
  }

  test('a component', async ({ mock }) => {
    await mock.state.set({ plan: 'pro' })
    render(createElement(Plan, { url: mock.url + '/plan' }))
    await screen.findByText('plan pro', {}, { timeout: 30000 })
    await mock.verify('plan', { times: 1, within: 1000 })
    expect(await mock.state.get()).toStrictEqual({ plan: 'pro' })
  })

  test('streams, scripts and proxies', async ({ mock }) => {
    expect(await load(mock.url + '/events')).toBe('data: a\\n\\ndata: b\\n\\n')
    expect(await load(mock.url + '/script')).toBe('scripted')
    await mock.pairs.put('far', { request: { path: '/far/*' }, response: { proxy: { url: mock.url, strip_prefix: '/far' } } })
    expect(await load(mock.url + '/far/script')).toBe('scripted')
  })

  test('the client', async ({ mock }) => {
    await mock.pairs.put('made', { request: { path: /^.made$/ }, response: { body: 'made' } })
    await mock.clock.set(new Date('2030-01-01'))
    expect(await load(mock.url + '/made')).toBe('made')
    const stop = new AbortController()
    for await (const event of mock.events({ since: 0, signal: stop.signal })) stop.abort()
    await expect(mock.verify('made', { times: 2 })).rejects.toBeInstanceOf(Error)
  })

  test('uploads', async ({ mock }) => {
    const gif = 'R0lGODlhAQABAAAAACwAAAAAAQABAAACAkQBADs='
    const head = '--x\\r\\nContent-Disposition: form-data; name="file"; filename="a.bin"\\r\\n\\r\\n'
    const form = Buffer.concat([Buffer.from(head), Buffer.from(gif, 'base64'), Buffer.from('\\r\\n--x--\\r\\n')])
    const file = { metadata: { mime_type: 'image/gif', width: 1, size: 29 } }
    expect(await post(mock.url + '/files', 'multipart/form-data; boundary=x', form)).toMatchObject(file)
    const photo = JSON.stringify({ image_data_uri: 'data:image/gif;base64,' + gif })
    expect(await post(mock.url + '/photos', 'application/json', photo)).toMatchObject({ image_data: file })
  })

  test('login', async ({ mock }) => {
    const ask = { response_type: 'code', client_id: 'app', redirect_uri: 'http://localhost/back', login_hint: 'ada' }
    const { headers } = await new Promise((resolve) =>
      request(mock.url + '/auth/authorize?scope=openid&' + new URLSearchParams(ask), resolve).end(),
    )
    const grant = { ...ask, grant_type: 'authorization_code', code: new URL(headers.location).searchParams.get('code') }
    const tokens = await post(mock.url + '/auth/token', 'application/x-www-form-urlencoded', String(new URLSearchParams(grant)))
    expect(tokens.id_token).toMatch(/^eyJ/)
  })`

export const DOM_FILES = {
  'dom/api/fixtures/data/users.yaml': '[{ id: 1, username: ada }]',
  'dom/api/fixtures/scripts/a.cjs': 'module.exports = () => ({ body: new TextEncoder().encode("scripted") })',
  'dom/api/fixtures/pairs/all.yaml': `
    - { name: plan, request: { path: /plan }, response: { body: "plan {{state.plan}}", delay: 5ms } }
    - { request: { path: /events }, response: { events: [{ data: a }, { data: b, delay: 5ms }] } }
    - { request: { path: /script }, response: { script: a.cjs } }
    - { request: { path: /files }, response: { uploads: {} } }
    - { request: { path: /photos }, response: { resource: { attachments: { image: { uploads: /files } } } } }
    - { request: { path: /auth }, response: { oidc: { users: users } } }`,
  'dom/jest.test.cjs': `
    const pairs = [{ request: { path: /^.inline$/ }, response: { json: { at: [new Date(0)] } } }]
    const test = (title, run) => it(title, async () => {
      const mock = await require('mockctl').start({ dir: 'dom/api', pairs, tls: true, forwardProxy: true })
      await run({ mock }).finally(() => mock.close())
    })
    test('options from the test', async ({ mock }) => {
      expect(await load(mock.url + '/inline')).toBe('{"at":["1970-01-01T00:00:00.000Z"]}')
    })
    ${TESTS}`,
  'dom/vitest.test.mjs': `
    import { createTest } from 'mockctl/vitest'
    import { expect } from 'vitest'
    const test = createTest({ dir: 'dom/api', tls: true, forwardProxy: true })
    ${TESTS}`,
}

const vitestIn = (dom) => ['vitest', 'run', 'dom/vitest.test.mjs', `--environment=${dom}`, '--testTimeout=60000']

export const DOM_RUNS = [
  ['jest', 'dom/jest.test.cjs', '--env=jsdom', '--testTimeout=60000', '--testRegex=cjs$'],
  vitestIn('jsdom'),
  [...vitestIn('jsdom'), '--pool=vmThreads'],
  vitestIn('happy-dom'),
]
