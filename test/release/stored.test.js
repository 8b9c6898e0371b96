import t from 'tap'
import { AFTER_V1, replay, serveRelease, testEach } from './support.js'

testEach(t, AFTER_V1, 'a saved sandbox loads whole, and answers as it did', async (t, release) => {
  const server = await serveRelease(t, release)
  const { code, stderr } = await server.cli('load', release.path('sandbox.json'), '--sandbox', 'kept')
  t.equal(code, 0, 'it loads', { stderr })
  await replay(t, server, release.recorded('loaded'))
})

testEach(t, AFTER_V1, 'a recording replays', async (t, release) => {
  await replay(t, await serveRelease(t, release, { project: 'recording' }), release.recorded('replayed'))
})
