import { fileURLToPath } from 'node:url'
import t from 'tap'
import { mockctl, spawnBinary } from '../support/binary.js'
import { fits } from '../support/fits.js'
import { until } from '../support/until.js'

t.jobs = 3

const cwd = fileURLToPath(new URL('../samples/checkout', import.meta.url))
const SUITE = ['--', process.execPath, 'check.mjs']

t.test('sweep finds the missing timeout', async (t) => {
  const { code, stdout, stderr } = await mockctl(
    ['sweep', '--failures', 'hang', '--timeout', '4s', '--json', ...SUITE],
    { cwd },
  )
  t.strictSame(JSON.parse(stdout), [
    { pair: 'charge', failure: 'hang', outcome: 'hung', calls: 1 },
    { pair: 'price', failure: 'hang', outcome: 'passed', calls: 2 },
  ])
  t.match(stderr, '[1/2] charge hang: hung after')
  t.equal(code, 0)
})

t.test('coverage finds the untested error', async (t) => {
  const { code, stdout } = await mockctl(['run', '--coverage', '--min', '100', ...SUITE], { cwd })
  t.match(stdout, /SELECTED BY\ncharge +declined +card=declined\n\n2 of 3 responses served \(66.6%\)\n$/)
  t.equal(code, 1)
})

t.test('the table says where the client tried again', async (t) => {
  const { stdout } = await mockctl(['sweep', '--failures', '500,reset', '--failures', 'truncate', ...SUITE], { cwd })
  t.strictSame(
    stdout
      .split('\n')
      .slice(1)
      .map((line) => line.replace(/ +/g, ' ')),
    [
      'charge 500 failed 1 no',
      'charge reset failed 1 no',
      'charge truncate failed 1 no',
      'price 500 passed 2 (usually 1) yes',
      'price reset passed 2 (usually 1) yes',
      'price truncate passed 2 (usually 1) yes',
      '',
      '6 runs: 3 passed, 3 failed, 0 hung',
      '',
    ],
  )
})

t.test('a signal ends the sweep, and keeps what it has found', async (t) => {
  const { child, exited, output } = spawnBinary(t, ['sweep', '--pairs', 'ch*', '--failures', '503,hang', ...SUITE], {
    cwd,
  })
  await until(() => output().includes('[2/2]'))
  child.kill('SIGINT')
  t.equal(await exited, 130)
  t.match(output(), /^charge +503 +failed.*\n\n1 run: /m)
})

t.test('what leaves nothing to sweep is named', async (t) => {
  const cases = [
    [['--', 'sh', '-c', 'echo broken; exit 3'], 1, /fails even when nothing is made to fail.*\nbroken/],
    [['--', 'true'], 1, /called no pair/],
    [['--pairs', 'chrage', ...SUITE], 2, /no pair "chrage".*"charge"/],
    [['--failures', 'rest', ...SUITE], 2, /not "rest".*"reset"/],
    [['--', 'no-such-program'], 127, /no such command/],
  ]
  for (const [args, code, stderr] of cases) fits(t, await mockctl(['sweep', ...args], { cwd }), { code, stderr })
})
