import { setTimeout } from 'node:timers/promises'
import { urlOf } from '../api/address.js'
import { textReply } from '../engine/respond/fixed-reply.js'
import { sendOrDrop } from '../engine/respond/send.js'
import type { Project } from '../engine/snapshot/project.js'
import { isError, ProblemsError } from '../source/problem.js'
import { DEFAULT_SANDBOX } from '../store/store.js'
import type { Awaitable } from '../system/awaitable.js'
import { messageOf } from '../system/errors.js'
import { printable } from '../value/printable.js'
import { parseSize } from '../value/units.js'
import type { ProxyAddress } from './forward-proxy/forward-proxy.js'
import { listen } from './listening/listen.js'
import type { RequestHandler } from './listening/protocols.js'
import { Protocols } from './listening/protocols.js'
import { SandboxPorts } from './listening/sandbox-ports.js'
import { Log, type LogOptions } from './log/log.js'
import { logDeadPairs } from './log/log-dead-pairs.js'
import { CallTally } from './metrics/call-tally.js'
import { followConfig } from './options/follow-config.js'
import { projectOf, resolveOptions } from './options/resolve-options.js'
import type { ServerOptions } from './options/server-options.js'
import type { SharedOptions } from './options/shared-options.js'
import { mockRouter } from './router.js'
import type { Middleware } from './routing/routed-request.js'
import { TurnQueue } from './routing/turn-queue.js'
import type { ServerParts } from './server-parts.js'
import type { Descriptions } from './setup/descriptions.js'
import { fallbackProxy } from './setup/fallback-proxy.js'
import {
  certificateFor,
  controlAccess,
  corsPolicy,
  engineSettings,
  openStore,
  recorderFor,
} from './setup/from-options.js'
import { openServices } from './setup/response-services.js'

export interface RunningServer {
  url: string
  port: number
  /** What the control routes ask for, if they ask. */
  token: string | undefined
  /** The path of the certificate, where TLS is on. */
  certificate: string | undefined
  /** Set where the forward proxy is on. */
  proxy: ProxyAddress | undefined
  project: Project
  parts: ServerParts
  /** With the config file's. */
  options: ServerOptions
  inferred: Descriptions['inferred']
  close(): Promise<void>
}

const WATCHER_DELAY_MS = 30
const DEFAULT_MAX_BODY = 50 * 2 ** 20

/** What differs between the command and the library. */
export interface Caller {
  /** Has the parsed files of even a small project kept for the next start. */
  cachesAnySize?: boolean
  /** For what neither the options nor the config file give. */
  defaults: SharedOptions
  /** Has the last word, also where it takes an option away. */
  overrides?: SharedOptions
  /** What still reaches the terminal under `quiet`. */
  quietLevel: LogOptions['level']
}

export async function startServer(given: ServerOptions, caller: Caller): Promise<RunningServer> {
  const { defaults, overrides, quietLevel } = caller
  const resolved = resolveOptions(given, defaults)
  const options = { ...resolved.options, ...overrides }
  const project = projectOf(resolved, caller)
  followConfig(project, resolved)
  const isDescribed = (options.openapi ?? options.description) !== undefined
  const { contract, inferred }: Descriptions = isDescribed
    ? await (await import('./setup/descriptions.js')).openDescriptions(options, project)
    : {}
  const errors = project.snapshot.problems.filter(isError)
  if (options.strict && errors.length > 0) throw new ProblemsError(errors)

  // Undone in reverse, at close and also when a later part fails to start.
  const cleanUps: (() => Awaitable<void>)[] = []
  let closing: Promise<void> | undefined
  const close = (): Promise<void> => {
    closing ??= cleanUps.reduceRight<Promise<void>>((before, cleanUp) => before.finally(cleanUp), Promise.resolve())
    return closing
  }
  try {
    const log = new Log({ level: options.quiet ? quietLevel : 'all', file: options.logFile })
    cleanUps.push(
      () => log.close(),
      () => project.close(),
    )
    log.problems(project.snapshot.problems)
    project.onReload((reload) => log.reload(reload))
    if (!options.quiet || quietLevel !== 'silent' || options.logFile) cleanUps.push(logDeadPairs(project, log))

    const store = await openStore(options, project, log)
    cleanUps.push(() => store.close())
    if (options.persist) {
      const { Persistence } = await import('./persist/persistence.js')
      const data = await store.transact(DEFAULT_SANDBOX, (own) => own)
      const persistence = Persistence.open(options.persist, data, project, log)
      cleanUps.push(() => persistence.close())
    }
    const maxBody = parseSize(options.maxBody) ?? DEFAULT_MAX_BODY
    const recorder = await recorderFor(options, project, maxBody, log)
    log.censor = recorder
    const { services, abort, dispose } = openServices({
      maxBody,
      log: (message) => log.info(message),
      transact: (step) => store.transact(DEFAULT_SANDBOX, step),
      record: recorder && ((proxied) => recorder.record(proxied)),
    })
    cleanUps.push(dispose)

    const host = options.host === 'localhost' ? undefined : options.host
    const access = controlAccess(options)
    const ports: SandboxPorts = new SandboxPorts(store, host, (socket) => protocols.accept(socket))
    const parts = {
      ports,
      project,
      store,
      services,
      log,
      tally: new CallTally(),
      turns: new TurnQueue(),
      settings: engineSettings(options),
      cors: corsPolicy(options),
      contract,
      openapi: options.openapi,
      stateful: options.stateful ?? false,
      items: options.items,
      recorder,
      fallback: options.proxy ? fallbackProxy(options.proxy, project.snapshot.parts) : undefined,
    }
    const proxy = options.forwardProxy
      ? await (await import('./forward-proxy/forward-proxy.js')).ForwardProxy.open(options, {
          project,
          log,
          controlToken: access.token,
          ports,
        })
      : undefined
    const handle = standalone(mockRouter(parts, { access }))
    const protocols = new Protocols(proxy ? proxy.before(handle) : handle)
    cleanUps.push(() => protocols.close())
    const certificate = await certificateFor(options, host)
    if (certificate) await protocols.offerTls(certificate)
    proxy?.takeTunnels(protocols, certificate?.clientCa)
    const listener = await listen(options.port ?? 0, host, (socket) => protocols.accept(socket))
    cleanUps.push(
      () => ports.closeAll(),
      () => listener.close(),
      abort,
    )

    if (options.watch !== false) {
      // The first answers need not wait for this: the watcher begins with a look at what has changed meanwhile.
      const watcher = setTimeout(WATCHER_DELAY_MS)
        .then(() => import('../engine/snapshot/watcher.js'))
        .then(({ Watcher }) => new Watcher(project, options.poll ?? false, (message) => log.alert(message)))
      cleanUps.push(async () => (await watcher).close())
    }
    return {
      url: urlOf(host, listener.port),
      port: listener.port,
      token: access.token,
      certificate: certificate?.path,
      proxy: proxy?.addressAt(urlOf(host, listener.port)),
      project,
      parts,
      options,
      inferred,
      close,
    }
  } catch (error) {
    await close()
    throw error
  }
}

/** With no host app, nothing comes after the Router. It gives up only on a URL that it cannot parse. */
function standalone(router: Middleware): RequestHandler {
  return (incoming, outgoing) =>
    router(incoming, outgoing, (error) =>
      sendOrDrop(outgoing, textReply(400, `${printable(messageOf(error ?? 'the URL is malformed'))}\n`)),
    )
}
