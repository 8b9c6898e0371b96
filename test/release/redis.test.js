import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { createClient } from 'redis'
import t from 'tap'
import { makeProject } from '../support/project.js'
import { freePort, NEEDS_REDIS } from '../support/redis.js'
import { until } from '../support/until.js'
import { RELEASES, replay, serveRelease, testEach } from './support.js'

async function openDump(t, release) {
  const [port, dir] = [await freePort(), makeProject(t)]
  copyFileSync(release.path('dump.rdb'), join(dir, 'dump.rdb'))
  const child = spawn('redis-server', ['--port', port, '--bind', '127.0.0.1', '--dir', dir, '--save', ''])
  t.teardown(() => child.kill('SIGKILL') && once(child, 'exit'))
  let output = ''
  child.stdout.on('data', (text) => {
    output += text
  })
  await until(() => {
    if (child.exitCode !== null) throw new Error(`Redis exited: ${output}`)
    return output.includes('Ready to accept connections')
  }, 'Redis to start')

  // No key has an expiry, but a sandbox ends after an idle hour. So the copy's sandboxes count as just used.
  const url = `redis://127.0.0.1:${port}`
  const client = await createClient({ url }).connect()
  const key = 'mockctl:v1:sandboxes'
  for (const value of await client.zRange(key, 0, -1)) await client.zAdd(key, { value, score: Date.now() })
  await client.close()
  return url
}

async function opensAndChanges(t, release) {
  const args = ['--store', await openDump(t, release)]
  const { opened, changed, afterwards } = release.recorded('redis')
  const server = await serveRelease(t, release, { args })
  t.equal((await server.control('GET', '/sandboxes')).text.includes('"kept"'), true)
  await replay(t, server, opened)
  await replay(t, server, changed)
  await replay(t, await serveRelease(t, release, { args }), afterwards)
}

testEach(t, RELEASES, 'a released Redis dump opens whole, and can be changed', opensAndChanges, NEEDS_REDIS)
