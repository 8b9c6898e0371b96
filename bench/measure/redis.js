import { setTimeout as sleep } from 'node:timers/promises'
import { freePort, loopback } from '../system/free-port.js'
import { launch } from '../system/processes.js'
import { scratchDir } from '../system/scratch.js'
import { shellLine } from '../system/shell-line.js'
import { measureThroughput } from './throughput.js'

export async function measureRedis(row, options) {
  const url = await startRedis(options)
  const result = await measureThroughput(row, options, ['--store', url])
  if ((await countKeys(url)) === 0) throw new Error('mockctl stored nothing in Redis')
  return result
}

async function startRedis({ keep }) {
  const port = String(await freePort())
  const command = ['redis-server', '--bind', loopback, '--port', port, '--save', '', '--appendonly', 'no']
  if (keep) console.error(`  Redis: ${shellLine(command)}`)
  const redis = launch(command, { cwd: scratchDir('redis'), readOutput: true })
  for (let attempt = 0; attempt < 500 && !redis.ended; attempt++) {
    if (/ready to accept connections/i.test(redis.output)) return `redis://${loopback}:${port}`
    await sleep(20)
  }
  throw new Error(`redis-server did not start\n${redis.output}`)
}

async function countKeys(url) {
  const { createClient } = await import('redis')
  const client = await createClient({ url, socket: { reconnectStrategy: false } }).connect()
  return client.dbSize().finally(() => client.destroy())
}
