import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'

/** A plain Node server on loopback. With `buffered`, its handler gets the body, and `seen` lists the requests. */
export async function upstream(t, handle, { buffered = true } = {}) {
  const seen = []
  const server = createServer(async (request, response) => {
    const body = buffered ? await buffer(request) : undefined
    seen.push({ method: request.method, url: request.url, headers: request.headers, body })
    handle(request, response, body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const stop = () => {
    server.closeAllConnections()
    return new Promise((resolve) => server.close(resolve))
  }
  t.teardown(stop)
  return { url: `http://127.0.0.1:${server.address().port}`, seen, server, stop }
}
