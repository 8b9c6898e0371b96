import { validate } from '../../language/pair/validate.js'
import { UsageError } from '../../system/errors.js'
import { statOf } from '../../system/file-stats.js'
import { librarySchema } from './schemas.js'
import type { ServerOptions } from './server-options.js'

/** Throws UsageError unless each option has a value of its type. */
export function checkTypes(options: ServerOptions): void {
  const now = typeof options.now === 'object' ? options.now?.toJSON() : options.now
  const mistakes = validate(librarySchema(), { ...options, now }, { allowExtensions: false })
  if (mistakes.length > 0) throw new UsageError(mistakes.map(({ message }) => message).join('\n'))
}

/** Throws UsageError unless the options, the config file's included, go together and name what is there. */
export function checkTogether(options: ServerOptions): void {
  const { dir, tlsCert, tlsKey, controlToken, controlOpen, layout, layouts } = options
  if (dir !== undefined && !statOf(dir)?.isDirectory()) throw new UsageError(`there is no folder "${dir}"`)
  const descriptions = [options.openapi ?? [], options.description ?? []].flat()
  for (const path of descriptions) if (!statOf(path)?.isFile()) throw new UsageError(`there is no file "${path}"`)
  const tuning = options.checkSecurity ? '--check-security' : options.violationStatus && '--violation-status'
  if (tuning && descriptions.length === 0) throw new UsageError(`${tuning} needs --openapi, or a description to serve`)
  if (tuning && options.checkRequests === false)
    throw new UsageError(`${tuning} and --no-check-requests contradict each other`)
  if (!tlsCert !== !tlsKey) throw new UsageError('--tls-cert and --tls-key go together')
  if (controlToken && controlOpen) throw new UsageError('--control-token and --control-open contradict each other')
  if (options.recordSecrets && !options.record && !options.recordAll)
    throw new UsageError('--record-secrets needs --record')
  if (options.pass?.length && !options.forwardProxy) throw new UsageError('--pass needs --forward-proxy')
  if (options.persist && options.store)
    throw new UsageError('--persist and --store do not go together, since Redis keeps the data; add --no-persist')
  if (layout && !layouts) throw new UsageError('--layout needs --layouts')
}
