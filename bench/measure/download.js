import { rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { mockctl } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { checkGigabyte, gigabyte } from '../load/gigabyte.js'
import { open } from '../load/send.js'
import { literal } from '../workloads.js'
import { addedMemory } from './added-memory.js'

const bytesPerSecond = 100 * 2 ** 20
const bigFile = 'fixtures/files/big.bin'
const files = { 'fixtures/pairs/big.yaml': 'request: { path: /big }\nresponse: { file: big.bin }\n', [bigFile]: '' }

const withBigFile = {
  ...mockctl,
  async setUp(workload, settings) {
    const command = mockctl.setUp(workload, { ...settings, files })
    await writeFile(join(settings.dir, bigFile), gigabyte())
    return command
  },
}

export async function measureDownload(_row, { keep }) {
  const server = await startServer(withBigFile, literal(1), { keep })
  const result = await addedMemory(server, async () => {
    const response = await open(server.url, { path: '/big' }, 180_000)
    if (response.statusCode !== 200) throw new Error(`GET /big should answer 200, not ${response.statusCode}`)
    await checkGigabyte(slowly(response))
  })
  if (!keep) await rm(join(server.dir, bigFile))
  return result
}

/** Reads nothing for two seconds, then far slower than the disk: a server without back-pressure would fill up. */
async function* slowly(response) {
  let due = performance.now() + 2000
  for await (const chunk of response) {
    due += (chunk.length / bytesPerSecond) * 1000
    const early = due - performance.now()
    if (early > 0) await sleep(early)
    yield chunk
  }
}
