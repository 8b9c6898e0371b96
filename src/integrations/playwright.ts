import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import type {
  Expect,
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestInfo,
  TestType,
} from '@playwright/test'
import { type Client, connect, type FixtureOptions, start } from '../index.js'
import { historyReport, openSandbox, openServer } from './shared/test-fixtures.js'

const runner = runningPlaywright()

export const expect: Expect = runner.expect

/** Playwright refuses a second copy of itself, and a linked mockctl would find the one in its own clone. */
function runningPlaywright(): typeof import('@playwright/test') {
  try {
    return createRequire(realpathSync(process.argv[1] ?? ''))('playwright/test')
  } catch {
    return require('@playwright/test')
  }
}

/** For `use` in the config file, and for `test.use`. */
export interface MockOptions {
  mockOptions: FixtureOptions
  /** Whether `page`, `context` and `request` send X-Mock-Sandbox. It goes to every host. True unless given. */
  mockHeader: boolean
}

export interface MockFixtures extends Pick<MockOptions, 'mockHeader'> {
  /** This test's sandbox, on a port of its own. */
  mock: Client
}

export interface MockWorkerFixtures extends Pick<MockOptions, 'mockOptions'> {
  /** The server, which the tests of a worker share. */
  mockServer: Client
}

const sandboxIds = new WeakMap<Client, string>()

function withSandbox(headers: Record<string, string> | undefined, mock: Client): Record<string, string> {
  return { ...headers, 'X-Mock-Sandbox': sandboxIds.get(mock) ?? '' }
}

/**
 * Playwright's `test` with the fixtures `mock` and `mockServer`.
 *
 * @example
 * test('a missing user', async ({ page, mock }) => {
 *   await mock.force('users/show', 'missing')
 *   await page.goto('/users/1')
 * })
 */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & MockFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions & MockWorkerFixtures
> = runner.test.extend<MockFixtures, MockWorkerFixtures>({
  mockOptions: [{}, { option: true, scope: 'worker' }],
  mockHeader: [true, { option: true }],
  mockServer: [
    async ({ mockOptions }, use) => {
      const server = await openServer(mockOptions, { start, connect })
      await use(server)
      await server.close()
    },
    { scope: 'worker' },
  ],
  mock: async ({ mockServer, mockOptions }, use, testInfo) => {
    const { id, sandbox } = await openSandbox(mockServer, testInfo.title, mockOptions)
    sandboxIds.set(sandbox, id)
    await use(sandbox)
    try {
      if (testInfo.status !== testInfo.expectedStatus && testInfo.status !== 'skipped') await attach(testInfo, sandbox)
    } finally {
      await sandbox.close()
    }
  },
  // `mock` comes first, so that it ends last: a page that is still open would begin the sandbox again.
  context: async ({ mock, context, extraHTTPHeaders, mockHeader }, use) => {
    if (mockHeader) await context.setExtraHTTPHeaders(withSandbox(extraHTTPHeaders, mock))
    await use(context)
  },
  request: async ({ mock, playwright, extraHTTPHeaders, mockHeader }, use) => {
    const request = await playwright.request.newContext(
      mockHeader ? { extraHTTPHeaders: withSandbox(extraHTTPHeaders, mock) } : {},
    )
    await use(request)
    await request.dispose()
  },
})

async function attach(testInfo: TestInfo, sandbox: Client): Promise<void> {
  await testInfo.attach('mockctl history', { body: await historyReport(sandbox), contentType: 'text/plain' })
  const path = testInfo.outputPath('mockctl-sandbox.json')
  // If the server is gone, the history above says so.
  const isSaved = await sandbox.save(path).catch(() => false)
  if (isSaved) testInfo.attachments.push({ name: 'mockctl sandbox', path, contentType: 'application/json' })
}
