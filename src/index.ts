import { DEFAULT_URL } from './api/address.js'
import { Client } from './client/client.js'
import { nodePlatform } from './client/node-platform.js'
import { Transport } from './client/transport.js'
import type { ConnectOptions } from './client/types.js'
import type { Embedded, EmbedOptions } from './server/embed.js'
import type { ServerOptions } from './server/options/server-options.js'
import type { RunningServer } from './server/start-server.js'

export type { PairDefinition, RequestPattern } from './api/definitions.js'
export type * from './client/public-types.js'
export type {
  Script,
  ScriptCollection,
  ScriptInput,
  ScriptResult,
  ScriptWebhook,
  ScriptWrite,
  TemplateHelper,
} from './features/script/types.js'
export type { FixtureOptions } from './integrations/shared/test-fixtures.js'
export type { ServerOptions as StartOptions } from './server/options/server-options.js'

/** See scripts/build/library-banner.cjs. */
const placed = (import.meta as { outsideTestContext?: <Code>(own: Code) => Code }).outsideTestContext ?? ((own) => own)

const serverCode = placed({ start: () => import('./server/start-server.js'), embed: () => import('./server/embed.js') })

export interface Mock extends Client {
  readonly port: number
  /** The control token, if the server asks for one. */
  readonly token: string | undefined
  /** With `tls`: the https:// URL, and the path of the certificate to trust. */
  readonly tls: { url: string; certificate: string } | undefined
  /** With `forwardProxy`: the URL for HTTPS_PROXY, and the path of the certificate to trust. */
  readonly proxy: { url: string; certificate: string } | undefined
}

export interface MiddlewareOptions extends ServerOptions, EmbedOptions {}

/** `url` and `port` are those of a loopback listener of its own, through which the client's members work. */
export interface MockMiddleware extends Mock, Embedded {
  /** What control routes ask of callers that are not on this machine. */
  readonly token: string | undefined
}

/**
 * Starts a server in this process. Unlike the command, it takes a free port, is quiet, and rejects on broken files.
 *
 * @example
 * await using mock = await start({ dir: 'mocks' })
 * await fetch(`${mock.url}/users/1`)
 * await mock.verify('users/show')
 */
export async function start(options: ServerOptions = {}): Promise<Mock> {
  return mockOf(await startInProcess(options))
}

/**
 * Serves a project inside an Express or Connect app.
 *
 * @example
 * const mock = await middleware({ dir: 'mocks' })
 * app.use('/api', mock.handler)
 * app.listen(3000).on('upgrade', mock.upgrade)
 */
export async function middleware({ passMisses, base, ...options }: MiddlewareOptions = {}): Promise<MockMiddleware> {
  const { embed } = await serverCode.embed()
  const server = await startInProcess({ ...options, host: options.host ?? 'localhost' })
  const { controlToken, controlOpen: open = false } = server.options
  const token = server.token ?? (open ? undefined : crypto.randomUUID().replaceAll('-', ''))
  const embedded = embed(server.parts, { token, open, trustsLoopback: !controlToken }, { passMisses, base })
  return Object.assign(mockOf(server), embedded, { token })
}

async function startInProcess(options: ServerOptions): Promise<RunningServer> {
  const { startServer } = await serverCode.start()
  // Not the config file's port, which parallel tests would fight over.
  return startServer(
    { ...options, port: options.port ?? 0 },
    { defaults: { strict: true, quiet: true }, quietLevel: 'silent' },
  )
}

function mockOf(server: RunningServer): Mock {
  const { url, port, token, certificate, proxy } = server
  const transport = new Transport(url, token, nodePlatform())
  const client = new Client(transport, () => {
    transport.close()
    return server.close()
  })
  const tls = certificate === undefined ? undefined : { url: url.replace('http:', 'https:'), certificate }
  return Object.assign(client, { port, token, tls, proxy })
}

/** A client for a server that is already running. MOCKCTL_URL and MOCKCTL_TOKEN give the defaults. */
export function connect(url?: string, { token = process.env.MOCKCTL_TOKEN, sandbox }: ConnectOptions = {}): Client {
  const transport = new Transport(url ?? (process.env.MOCKCTL_URL || DEFAULT_URL), token, nodePlatform())
  return new Client(transport.within(sandbox))
}
