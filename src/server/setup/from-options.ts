import type { Recorder } from '../../authoring/recorder.js'
import type { EngineSettings } from '../../engine/choose.js'
import type { Project } from '../../engine/snapshot/project.js'
import { preferred } from '../../features/negotiation/prefer.js'
import { isLoopbackHost } from '../../request/loopback.js'
import type { StateChanges } from '../../store/change-state.js'
import { changeState } from '../../store/change-state.js'
import { MemoryStore } from '../../store/memory-store.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { markStart } from '../../store/sandbox-start.js'
import type { Store } from '../../store/store.js'
import { messageOf } from '../../system/errors.js'
import { timeOf } from '../../value/time.js'
import { toValue } from '../../value/to-json.js'
import { asList } from '../../value/value.js'
import type { ControlAccess } from '../control/control-access.js'
import type { Certificate } from '../listening/certificate.js'
import type { Log } from '../log/log.js'
import type { ServerOptions } from '../options/server-options.js'
import type { CorsPolicy } from '../routing/cors.js'

const DEFAULT_HISTORY_LIMIT = 10_000

export async function openStore(options: ServerOptions, project: Project, log: Log): Promise<Store> {
  const seedLayouts =
    options.layouts &&
    (await import('../control/layouts.js')).layoutSeed(options.layouts, options.layout, project.snapshot.parts)
  const state = toValue(options.state ?? {}) as StateChanges
  const seed = (data: SandboxData): void => {
    markStart(data)
    changeState(data.state, state)
    if (seedLayouts) seedLayouts(data)
  }
  const settings = { seed, historyLimit: options.historyLimit ?? DEFAULT_HISTORY_LIMIT }
  if (options.store === undefined) return new MemoryStore(settings)
  const { RedisStore } = await import('../../store/redis/redis-store.js')
  const store = await RedisStore.open(options.store, settings, (message) => log.alert(message))
  await store
    .shareSecret(project.snapshot.parts.replicas)
    .catch((error) => log.alert(`the signing key is not shared with other replicas yet: ${messageOf(error)}`))
  return store
}

export async function recorderFor(
  { record, recordAll, recordSecrets = false, logFile }: ServerOptions,
  project: Project,
  maxBody: number,
  log: Log,
): Promise<Recorder | undefined> {
  if (!record && !recordAll) return undefined
  const { Recorder } = await import('../../authoring/recorder.js')
  return new Recorder(project, {
    keepSecrets: recordSecrets,
    all: recordAll,
    logFile,
    maxBody,
    info: (text) => log.info(text),
    alert: (text) => log.alert(text),
  })
}

export function engineSettings({
  seed,
  now,
  description,
  prefer = description !== undefined,
}: ServerOptions): EngineSettings {
  const fixed = now === undefined ? undefined : timeOf(now)
  return {
    prefer: prefer ? preferred : undefined,
    seed: seed?.toString(),
    now: fixed === undefined ? Date.now : () => fixed,
  }
}

export function corsPolicy({ cors = true }: ServerOptions): CorsPolicy {
  if (typeof cors === 'boolean') return cors && []
  return asList(cors).map((origin) => origin.replace(/\/$/, '').toLowerCase())
}

export function controlAccess({ host, controlToken, controlOpen = false }: ServerOptions): ControlAccess {
  const needsToken = host !== undefined && !isLoopbackHost(host) && !controlOpen
  return {
    token: controlToken ?? (needsToken ? crypto.randomUUID().replaceAll('-', '') : undefined),
    open: controlOpen,
  }
}

export async function certificateFor(
  { tls, tlsCert, tlsKey, tlsCa }: ServerOptions,
  host: string | undefined,
): Promise<Certificate | undefined> {
  if (!tls && !tlsCert && !tlsCa) return undefined
  const { clientAuthorities, givenCertificate, generatedCertificate } = await import('../listening/certificate.js')
  const clientCa = tlsCa && clientAuthorities(tlsCa)
  const own = tlsCert && tlsKey ? givenCertificate(tlsCert, tlsKey) : await generatedCertificate(host)
  return { ...own, clientCa }
}
