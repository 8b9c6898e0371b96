import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { AFTER_V1, replay, serveRelease, testEach, V1 } from './support.js'

/** tus has since gained `filename*` on a download, and the upload's length in the answer to a PATCH. */
function withTusAdditions({ request, answer }) {
  const headers = { ...answer.headers }
  if (request.path.includes('/tus/') && headers['content-disposition'])
    headers['content-disposition'] += "; filename*=UTF-8''digits.txt"
  if (request.method === 'PATCH') headers['upload-length'] = '10'
  return { request, answer: { ...answer, headers } }
}

t.test('v1: a released upload directory downloads, resumes and promotes', async (t) => {
  // The half-done upload was made with an expiry of a thousand years.
  const server = await serveRelease(t, V1, { uploads: true })
  const { cached, exchanges } = V1.recorded('uploads')
  await replay(t, server, exchanges.map(withTusAdditions))

  const { json: stored } = await server.send('/attachments/promote', { json: cached })
  t.strictSame([stored.storage, stored.metadata], ['store', cached.metadata])
  t.equal((await server.send(`/attachments/store/${stored.id}`)).text, 'cached text')
})

testEach(t, AFTER_V1, "a resource's attachments download, and go with their items", async (t, release) => {
  const server = await serveRelease(t, release, { uploads: true })
  const { code, stderr } = await server.cli('load', release.path('uploads-sandbox.json'))
  t.equal(code, 0, 'the items load', { stderr })
  await replay(t, server, release.recorded('uploads'))
  const entries = readdirSync(join(server.dir, 'uploads'), { recursive: true, withFileTypes: true })
  t.strictSame(
    entries.filter((entry) => entry.isFile() && /^[\da-f]{32}/.test(entry.name)),
    [],
  )
})
