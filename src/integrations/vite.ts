import { existsSync } from 'node:fs'
import type { IncomingMessage } from 'node:http'
import { join, resolve } from 'node:path'
import type { Plugin, PreviewServer, ViteDevServer } from 'vite'
import { type MiddlewareOptions, type MockMiddleware, middleware } from '../index.js'
import { projectServer } from '../server/options/project-server.js'
import { codeOf, messageOf } from '../system/errors.js'

export interface PluginOptions extends MiddlewareOptions {
  /** The mock project, from Vite's root. Unless given, it is `mocks` if there is such a folder, and else the root. */
  dir?: string
  /** The path that it answers below, such as `/api`. Unless given, it answers any path that a pair has. */
  base?: string
}

/**
 * Serves a mock project from Vite's dev and preview servers.
 *
 * @example
 * export default defineConfig({ plugins: [mockctl({ dir: 'mocks', base: '/api' })] })
 */
export default function mockctl(options: PluginOptions = {}): Plugin {
  const base = (options.base ?? '').replace(/^\/?/, '/').replace(/\/$/, '')
  let inMiddlewareMode: MockMiddleware | undefined

  async function attach(
    kind: string,
    { config, middlewares, httpServer }: ViteDevServer | PreviewServer,
  ): Promise<void> {
    const report = (error: unknown): void => config.logger.error(`mockctl: ${messageOf(error)}`)
    // On a restart Vite sets up the new server before it closes the old one, which still holds the port.
    const key = `${kind} ${config.root}`
    await running.get(key)?.close().catch(report)
    const mock = await open({ strict: false, quiet: false, ...options, base, dir: folderOf(options, config.root) })
    running.set(key, mock)
    if (!httpServer) inMiddlewareMode = mock
    middlewares.use(base || '/', (request, response, next) => {
      if (base || !isForVite(request)) mock.handler(request, response, next)
      else next()
    })
    httpServer?.on('upgrade', (request, socket, head) => {
      if (!request.headers['sec-websocket-protocol']?.startsWith('vite-')) mock.upgrade(request, socket, head)
    })
    httpServer?.once('close', () => mock.close().catch(report))
    config.logger.info(`mockctl: the dashboard is at ${base}/_control/; commands reach it at ${mock.url}`)
  }

  return {
    name: 'mockctl',
    apply: 'serve',
    configureServer: (server) => attach('dev', server),
    configurePreviewServer: (server) => attach('preview', server),
    closeBundle: () => inMiddlewareMode?.close(),
  }
}

const running = new Map<string, MockMiddleware>()

function folderOf({ dir, pairs, fixtures }: PluginOptions, root: string): string | undefined {
  if (dir !== undefined) return resolve(root, dir)
  if (pairs || fixtures) return undefined
  return existsSync(join(root, 'mocks')) ? join(root, 'mocks') : root
}

/** It also takes the project's own port if that is free, so that commands find it. */
async function open(options: MiddlewareOptions): Promise<MockMiddleware> {
  if (process.env.VITEST) return middleware({ ...options, persist: options.persist ?? false })
  if (options.port !== undefined) return middleware(options)
  const { port } = await projectServer(options.dir ?? '.', options.config || undefined)
  return middleware({ ...options, port }).catch((error) => {
    if (codeOf(error) !== 'EADDRINUSE') throw error
    return middleware(options)
  })
}

/** With no base, the page and its modules would fill the bucket. */
function isForVite({ url = '/', headers }: IncomingMessage): boolean {
  if (/^(\/_sandbox\/[^/]+)?\/_control([/?]|$)/.test(url)) return false
  const isModule = /^(script|style|worker|sharedworker)$/.test(String(headers['sec-fetch-dest']))
  return isModule || /^\/(@|__|node_modules\/|src\/|(index\.html|favicon\.ico)?(\?|$))/.test(url)
}
