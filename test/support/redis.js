import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { needs } from './binary.js'
import { makeProject } from './project.js'
import { until } from './until.js'

export const NEEDS_REDIS = needs('redis-server')

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await new Promise((resolve) => server.close(resolve))
  return port
}

/** A Redis of its own on a free loopback port, until the test ends. It keeps its data over `stop` and `start`. */
export async function startRedis(t) {
  const [port, dir] = [await freePort(), makeProject(t)]
  let child
  const redis = {
    url: `redis://127.0.0.1:${port}`,
    signal: (name) => child.kill(name),
    async start() {
      child = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--dir', dir, '--save', '3600 1'])
      let output = ''
      child.stdout.on('data', (text) => {
        output += text
      })
      await until(() => output.includes('Ready to accept connections'), 'Redis to start')
    },
    async stop(signal = 'SIGTERM') {
      if (child.exitCode === null && child.signalCode === null && child.kill(signal)) await once(child, 'exit')
    },
  }
  t.teardown(() => redis.stop('SIGKILL'))
  await redis.start()
  return redis
}

/** Runs a suite on both stores. It gets a function that gives the server options for an empty store. */
export function onBothStores(t, suite) {
  t.test('in memory', async (t) => suite(t, () => ({})))
  t.test('on Redis', NEEDS_REDIS, async (t) => {
    const { url } = await startRedis(t)
    let count = 0
    suite(t, () => ({ store: `${url}?prefix=test${++count}` }))
  })
}
