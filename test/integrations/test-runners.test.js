import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { mockctl, needs, run } from '../support/binary.js'
import { example, exampleFiles } from '../support/manual.js'
import { linkDependencies, makeProject, ROOT } from '../support/project.js'
import { freePort } from '../support/redis.js'
import { serve } from '../support/serve.js'

const PAIR = '{request: {path: /plan}, response: {body: "plan {{state.plan}}"}}'

/** A project that has mockctl and one runner installed, and the mock in test/api that the manual's examples use. */
async function project(t, runner, files) {
  const cwd = makeProject(t, { 'package.json': '{"type": "module"}', ...files })
  // A copy, since a runner would take seconds to compile a linked package.
  for (const name of ['bin', 'dist', 'package.json'])
    cpSync(join(ROOT, name), join(cwd, 'node_modules/mockctl', name), { recursive: true })
  linkDependencies(cwd)
  symlinkSync(join(ROOT, 'node_modules', runner), join(cwd, 'node_modules', runner))
  mkdirSync(join(cwd, 'node_modules/.bin'))
  symlinkSync('../mockctl/bin/mockctl.js', join(cwd, 'node_modules/.bin/mockctl'))
  await mockctl(['init', 'test/api'], { cwd })
  return cwd
}

async function vitest(t, source, env) {
  const cwd = await project(t, 'vitest', { 'mocks/fixtures/pairs/plan.yaml': PAIR, 'a.test.js': source })
  const args = [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--reporter=default',
    '--reporter=json',
    '--outputFile=out.json',
    '--testTimeout=60000',
  ]
  const { stderr } = await run(process.execPath, args, { cwd, env })
  const [{ assertionResults: results, message }] = JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8')).testResults
  t.equal(message, '')
  return { results, stderr }
}

t.test('Vitest gives each test a sandbox, and shows the history of a failed one', async (t) => {
  const { results, stderr } = await vitest(
    t,
    `
    import { test } from 'mockctl/vitest'
    test.concurrent.for(['free', 'pro'])('plan %s', async (plan, { mock, expect }) => {
      await mock.state.set({ plan })
      expect(await (await fetch(new URL('/plan', mock.url))).text()).toBe('plan ' + plan)
      await mock.verify('plan', { times: 1 })
    })
    test('fails', async ({ mock, expect }) => {
      await fetch(mock.url + '/plan')
      expect((await fetch(mock.url + '/plna')).status).toBe(200)
    })`,
  )
  t.strictSame(
    results.map(({ status }) => status),
    ['passed', 'passed', 'failed'],
  )
  const history =
    /mockctl history:\n {2}GET \/plan -> 200 plan \(default\)\n {2}GET \/plna -> unhandled; nearest is plan/
  t.match(stderr, history)
  t.match(results[2].failureMessages[0], history)
})

t.test("the manual's Vitest example passes", async (t) => {
  const { results } = await vitest(t, example('user.test.js'))
  t.strictSame(
    results.map(({ status, failureMessages }) => [status, failureMessages]),
    [['passed', []]],
  )
})

t.test('with MOCKCTL_URL, the fixtures use that server, and leave no sandbox on it', async (t) => {
  const mock = await serve(
    t,
    { 'pairs/only.yaml': '{request: {path: /only}, response: {body: here}}' },
    { controlToken: 'open-sesame' },
  )
  const { results } = await vitest(
    t,
    `
    import { createTest } from 'mockctl/vitest'
    const test = createTest({ pairs: { plan: '${PAIR}' }, state: { plan: 'pro' } })
    test('both', async ({ mock, expect }) => {
      expect(await (await fetch(mock.url + '/only')).text()).toBe('here')
      expect(await (await fetch(mock.url + '/plan')).text()).toBe('plan pro')
    })`,
    { MOCKCTL_URL: mock.url, MOCKCTL_TOKEN: mock.token },
  )
  t.strictSame(
    results.map(({ status, failureMessages }) => [status, failureMessages]),
    [['passed', []]],
  )
  t.strictSame(
    (await mock.control('GET', '/sandboxes', { headers: { authorization: `Bearer ${mock.token}` } })).json,
    [],
  )
})

t.test('Playwright sends a page to its sandbox, and attaches that to a failure', needs('chromium'), async (t) => {
  const executablePath = join(ROOT, 'test/support/chromium.sh')
  const use = {
    extraHTTPHeaders: { 'x-own': 'kept' },
    launchOptions: { executablePath, args: ['--disable-gpu', '--disable-background-networking'] },
  }
  const port = await freePort()
  const cwd = await project(t, '@playwright', {
    ...exampleFiles('user.spec.js'),
    'test/api/fixtures/pairs/plan.yaml': PAIR,
    // The manual's two configurations are the projects of one run.
    'own.js': example('playwright.config.js'),
    'shared.js': example('playwright.shared.config.js')
      .replaceAll('4250', port)
      .replace('--quiet', `--quiet --port ${port}`),
    'playwright.config.js': `
      import own from './own.js'
      import shared from './shared.js'
      export default {
        ...${JSON.stringify({ timeout: 120_000, reporter: 'json', workers: 1, use })},
        webServer: shared.webServer,
        projects: [{ ...own, name: 'own' }, { name: 'shared', use: shared.use, testMatch: 'user.spec.js' }],
      }`,
    'a.spec.js': `
      import { expect, test } from 'mockctl/playwright'
      test('a page', async ({ page, request, mock, mockServer }) => {
        await mock.state.set({ plan: 'pro' })
        for (const { url } of [mock, mockServer]) {
          await page.goto(url + '/plan')
          await expect(page.getByText('plan pro')).toBeVisible()
        }
        await request.get(mockServer.url + '/plan')
        await mock.verify('plan', { times: 3, request: { headers: { 'x-own': 'kept' } } })
        expect(await mockServer.history()).toEqual([])
      })
      test('fails', async ({ request, mock }) => {
        await mock.state.set({ plan: 'free' })
        await expect(await request.get(mock.url + '/plna')).toBeOK()
      })`,
  })
  const { stdout } = await run(process.execPath, ['node_modules/@playwright/test/cli.js', 'test'], { cwd })
  const { suites, errors } = JSON.parse(stdout)
  t.strictSame(errors, [])
  t.strictSame(
    suites[1].specs.flatMap(({ tests }) => tests.map(({ projectName, results }) => [projectName, results[0].status])),
    [
      ['own', 'passed'],
      ['shared', 'passed'],
    ],
    "the manual's example passes",
  )
  const [passed, failed] = suites[0].specs.map(({ tests }) => tests[0].results[0])
  t.strictSame([passed.errors, passed.attachments, failed.status], [[], [], 'failed'])
  const attached = (name) => failed.attachments.find((attachment) => attachment.name === name)
  t.match(
    Buffer.from(attached('mockctl history').body, 'base64').toString(),
    /^GET \/plna -> unhandled; nearest is plan[^\n]*$/,
  )
  const home = await serve(t)
  await home.load(attached('mockctl sandbox').path)
  t.strictSame(await home.state.get(), { plan: 'free' })
})
