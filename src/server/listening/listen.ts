import { once } from 'node:events'
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net'
import { codeOf, messageOf } from '../../system/errors.js'

export interface Listener {
  port: number
  /** Stops listening, lets what has been written go out, and ends every connection. */
  close(): Promise<void>
}

const FLUSH_MS = 100
const NO_IPV6 = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EINVAL']

/** Without a host it takes both loopback addresses, since clients resolve "localhost" to either. */
export async function listen(
  port: number,
  host: string | undefined,
  accept: (socket: Socket) => void,
): Promise<Listener> {
  const sockets = new Set<Socket>()
  const open = async (address: string, wanted: number): Promise<Server> => {
    const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
      sockets.add(socket)
      socket.on('close', () => sockets.delete(socket))
      accept(socket)
    })
    await once(server.listen({ host: address, port: wanted, backlog: 4096 }), 'listening')
    // Running out of file descriptors fails one accept, and must not end the process.
    return server.on('error', () => {})
  }
  const openAll = async (): Promise<Server[]> => {
    const first = await open(host ?? '127.0.0.1', port)
    try {
      return host === undefined ? [first, await open('::1', portOf(first))] : [first]
    } catch (error) {
      if (NO_IPV6.includes(codeOf(error) ?? '')) return [first]
      first.close()
      if (port === 0 && codeOf(error) === 'EADDRINUSE') return openAll()
      throw error
    }
  }
  const servers = await openAll().catch((error) => {
    const isTaken = codeOf(error) === 'EADDRINUSE'
    const message = isTaken
      ? `port ${port} is in use; choose another with --port, or --port 0 for any free one`
      : `cannot listen: ${messageOf(error)}`
    throw Object.assign(new Error(message), { code: codeOf(error) })
  })
  return {
    port: portOf(servers[0] as Server),
    async close() {
      const closed = Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))))
      await new Promise(setImmediate)
      for (const socket of sockets) socket.destroySoon()
      const deadline = setTimeout(() => [...sockets].map((socket) => socket.destroy()), FLUSH_MS)
      await closed
      clearTimeout(deadline)
    },
  }
}

function portOf(server: Server): number {
  return (server.address() as AddressInfo).port
}
