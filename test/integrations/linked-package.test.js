import { cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { run } from '../support/binary.js'
import { linkDependencies, makeProject, ROOT } from '../support/project.js'

t.test('the Playwright fixture uses the Playwright that runs it, though mockctl has one of its own', async (t) => {
  const cwd = makeProject(t, {
    'package.json': '{"type": "module"}',
    // A linked clone has its development packages like this.
    'node_modules/mockctl/node_modules/@playwright/test/index.js': 'throw new Error("a second Playwright")',
    'a.spec.js': `
      import { expect, test } from 'mockctl/playwright'
      test.use({ mockOptions: { pairs: { a: { request: {}, response: { body: 'tea' } } } } })
      test('a call', async ({ mock }) => expect(await (await fetch(mock.url)).text()).toBe('tea'))`,
    'b.spec.js': `
      import { start } from 'mockctl'
      import { expect, test } from 'mockctl/playwright'
      test('a mock of its own', async () => {
        const mock = await start({ pairs: { a: { request: {}, response: { body: 'jam' } } } })
        expect(await (await fetch(mock.url)).text()).toBe('jam')
        await mock.close()
      })`,
  })
  for (const name of ['dist', 'package.json'])
    cpSync(join(ROOT, name), join(cwd, 'node_modules/mockctl', name), { recursive: true })
  linkDependencies(cwd)
  symlinkSync(join(ROOT, 'node_modules/@playwright'), join(cwd, 'node_modules/@playwright'))
  const args = ['node_modules/@playwright/test/cli.js', 'test', '--reporter=json']
  const { stats, errors } = JSON.parse((await run(process.execPath, args, { cwd })).stdout)
  t.strictSame(errors, [])
  t.strictSame([stats.expected, stats.unexpected], [2, 0])
})
