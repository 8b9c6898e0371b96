import { existsSync } from 'node:fs'
import type { Client } from '../../client/client.js'
import type { StateValue } from '../../client/types.js'
import { configIn } from '../../server/options/config-name.js'
import type { ServerOptions } from '../../server/options/server-options.js'
import { messageOf } from '../../system/errors.js'
import { historyLines } from './history-text.js'

// What the fixtures for the test runners have in common.

export interface FixtureOptions extends ServerOptions {
  /** A server that is already running, in the place of starting one. MOCKCTL_URL wins over it. */
  url?: string
  /** False gives sandboxes a path prefix in the place of a port, for a server whose other ports are out of reach. */
  sandboxPorts?: boolean
}

/** The library, which the integrations import and so share. */
interface Library {
  start(options: ServerOptions): Promise<Client>
  connect(url: string, options: { token?: string }): Client
}

const MOST_LINES = 50

function runningServer({ url }: FixtureOptions): string | undefined {
  return process.env.MOCKCTL_URL || url
}

export async function openServer(given: FixtureOptions, { start, connect }: Library): Promise<Client> {
  const { url: _url, sandboxPorts: _ports, ...options } = given
  const url = runningServer(given)
  if (url) return connect(url, { token: process.env.MOCKCTL_TOKEN ?? options.controlToken })
  const namesProject = options.pairs || options.fixtures || options.config || configIn('.')
  const dir = !namesProject && existsSync('mocks') ? 'mocks' : undefined
  // The config file's `persist` holds a developer's own data.
  return start({ watch: false, dir, ...options, persist: options.persist ?? false })
}

/** Its id has the test's title, for the server's log and the dashboard. */
export async function openSandbox(
  server: Client,
  title: string,
  options: FixtureOptions,
): Promise<{ id: string; sandbox: Client }> {
  const id = [...(title.slice(0, 60).match(/\w+/g) ?? []), crypto.randomUUID().slice(-12)].join('-')
  const sandbox = await server.sandbox({ id, port: options.sandboxPorts ?? true })
  if (runningServer(options)) {
    await putInline(sandbox, options).catch(async (error) => {
      await sandbox.close()
      throw error
    })
  }
  return { id, sandbox }
}

/** A server that was started elsewhere lacks what the options hold inline. */
async function putInline(sandbox: Client, { fixtures = {}, pairs = {}, state }: FixtureOptions): Promise<void> {
  for (const [id, fixture] of Object.entries(fixtures)) await sandbox.fixtures.put(id, fixture)
  for (const [id, pair] of Object.entries(Array.isArray(pairs) ? { pairs } : pairs)) await sandbox.pairs.put(id, pair)
  if (state) await sandbox.state.set(state as Record<string, StateValue>)
}

/** The latest requests as text. It never rejects, which would hide the test's own failure. */
export async function historyReport(sandbox: Client): Promise<string> {
  try {
    const [history, bucket] = await Promise.all([
      sandbox.history({ limit: MOST_LINES + 1 }),
      sandbox.bucket({ limit: MOST_LINES + 1 }),
    ])
    const lines = historyLines(history, bucket)
    if (lines.length === 0) return 'no request was received'
    return [...(lines.length > MOST_LINES ? ['…'] : []), ...lines.slice(-MOST_LINES)].join('\n')
  } catch (error) {
    return `it cannot be read: ${messageOf(error)}`
  }
}
