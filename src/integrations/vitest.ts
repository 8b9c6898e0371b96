import { test as base, type RunnerTestCase, type TestAPI } from 'vitest'
import { type Client, connect, type FixtureOptions, start } from '../index.js'
import { historyReport, openSandbox, openServer } from './shared/test-fixtures.js'

export interface MockFixtures {
  /** This test's sandbox, on a port of its own. */
  mock: Client
  /** The server, which the tests of a file share. */
  mockServer: Client
}

/**
 * Vitest's `test` with the fixtures `mock` and `mockServer`.
 *
 * @example
 * const test = createTest({ dir: 'test/api' })
 * test('a missing user', async ({ mock }) => {
 *   await mock.force('users/show', 'missing')
 *   expect((await fetch(new URL('/users/1', mock.url))).status).toBe(404)
 * })
 */
export function createTest(options: FixtureOptions = {}): TestAPI<MockFixtures> {
  return base.extend<MockFixtures>({
    mockServer: [
      // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's dependencies from this pattern
      async ({}, use) => {
        const server = await openServer(options, { start, connect })
        await use(server)
        await server.close()
      },
      { scope: 'file' },
    ],
    mock: async ({ mockServer, task }, use) => {
      const { sandbox } = await openSandbox(mockServer, task.name, options)
      await use(sandbox)
      if (task.result?.state === 'fail') attach(task, await historyReport(sandbox))
      await sandbox.close()
    },
  })
}

/** For the project in the working directory, or in its `mocks` folder. */
export const test: TestAPI<MockFixtures> = createTest()

/** Vitest takes no annotation once a test has failed, and every reporter shows the error. */
function attach({ result }: Readonly<RunnerTestCase>, history: string): void {
  const error = result?.errors?.at(-1)
  if (!error) return
  const message = `${error.message}\n\nmockctl history:\n${history.replace(/^/gm, '  ')}`
  error.stack &&= error.stack.replace(error.message, () => message)
  error.message = message
}
