import { mockctl } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { checkGigabyte, gigabyte, gigabyteLength } from '../load/gigabyte.js'
import { open, send } from '../load/send.js'
import { literal } from '../workloads.js'
import { addedMemory } from './added-memory.js'

const patience = 180_000
const tus = { 'tus-resumable': '1.0.0' }
// A folder inside the project goes away with it, however the server ends.
const files = {
  'fixtures/pairs/tus.yaml': 'request: { path: /files }\nresponse: { tus: { max_size: 2gb, directory: uploads } }\n',
}

export async function measureUpload(_row, { keep }) {
  const server = await startServer(mockctl, literal(1), { keep, files })

  async function expect(status, request) {
    const answer = await send(server.url, { ...request, headers: { ...tus, ...request.headers } }, patience)
    if (answer.status === status) return answer
    throw new Error(`${request.method} ${request.path} should answer ${status}, not ${answer.status} ${answer.text}`)
  }

  const created = await expect(201, { method: 'POST', path: '/files', headers: { 'upload-length': gigabyteLength } })
  const path = new URL(created.headers.location, server.url).pathname
  const headers = {
    'content-type': 'application/offset+octet-stream',
    'content-length': gigabyteLength,
    'upload-offset': 0,
  }
  const result = await addedMemory(server, () => expect(204, { method: 'PATCH', path, headers, body: gigabyte() }))
  await checkGigabyte(await open(server.url, { path }, patience))
  await expect(204, { method: 'DELETE', path })
  return result
}
