import { execFile, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { withSourcePlaces } from '../../scripts/build/source-maps.js'
import { send } from './http.js'
import { ROOT } from './project.js'
import { until } from './until.js'

export const BINARY = join(ROOT, 'bin/mockctl.js')

// The test runner's own colour settings are not for the product.
const {
  FORCE_COLOR: _colour,
  NO_COLOR: _noColour,
  MOCKCTL_URL: _url,
  MOCKCTL_TOKEN: _token,
  ...CLEAN_ENV
} = process.env

// tap puts its loaders into NODE_OPTIONS of whatever a test starts, whichever environment is given.
// These arguments of `env` leave only what `npm run coverage` needs.
export const WITHOUT_LOADERS = process.env.COVERAGE_NODE_OPTIONS
  ? [`NODE_OPTIONS=${process.env.COVERAGE_NODE_OPTIONS}`]
  : ['-u', 'NODE_OPTIONS']

// Reading a machine's own certificates doubles the time that Node takes to start.
const LOOPBACK_ONLY = { NODE_EXTRA_CA_CERTS: undefined }

/** Runs a program to its end, and gives its exit code and output. */
export function run(program, args, { env, ...options } = {}) {
  return new Promise((resolve) => {
    execFile(
      'env',
      [...WITHOUT_LOADERS, program, ...args],
      { env: { ...CLEAN_ENV, ...env }, maxBuffer: 2 ** 28, ...options },
      (error, stdout, stderr) => {
        resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr: withSourcePlaces(stderr) })
      },
    )
  })
}

export function mockctl(args, options) {
  return run(process.execPath, [BINARY, ...args], { ...options, env: { ...LOOPBACK_ONLY, ...options?.env } })
}

/** Starts the real binary, and stops it when the test ends. `output()` gives what it has printed so far. */
export function spawnBinary(t, args, { env, launcher = [process.execPath, BINARY], ...options } = {}) {
  const child = spawn('env', [...WITHOUT_LOADERS, ...launcher, ...args], {
    env: { ...CLEAN_ENV, ...LOOPBACK_ONLY, ...env },
    ...options,
  })
  let output = ''
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text
    })
  }
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal)
  t.teardown(() => child.kill('SIGTERM') && exited)
  return { child, exited, output: () => withSourcePlaces(output) }
}

/** Serves with the real binary on a free port. `cli` runs another command against it. */
export async function serveBinary(t, args, options) {
  const server = spawnBinary(t, ['--port', '0', ...args], {
    ...options,
    env: { NODE_DEBUG: 'mockctl', ...options?.env },
  })
  const url = await until(() => {
    if (server.child.exitCode !== null) throw new Error(`the server exited: ${server.output()}`)
    return /^listening on (\S+)\n/m.exec(server.output())?.[1]
  }, 'the server to listen')
  return {
    ...server,
    url,
    send: (path, request) => send(url, path, request),
    control: (method, path, request) => send(url, `/_control${path}`, { method, ...request }),
    cli: (...words) => mockctl(words, { cwd: options?.cwd, env: { MOCKCTL_URL: url } }),
  }
}

/** Test options that skip, with the reason, when a program is not installed. In CI nothing is skipped. */
export function needs(program) {
  const isMissing = spawnSync(program, ['--version']).error?.code === 'ENOENT'
  return isMissing && !process.env.CI ? { skip: `${program} is not on PATH` } : {}
}
