import { textReply } from '../../engine/respond/fixed-reply.js'
import { mountedPath } from '../../engine/respond/mount.js'
import type { Exchange, Reply } from '../../engine/respond/responder.js'
import { CHECKSUM_ALGORITHMS } from '../../storage/checksum.js'
import { optionsReply } from '../../storage/options-reply.js'
import { placesOf } from '../../storage/places.js'
import { keepSweeping } from '../../storage/sweeper.js'
import type { Headers } from '../../store/entries.js'
import { HttpError } from '../../system/errors.js'
import { TUS_VERSION } from './parse-headers.js'
import { TusCall } from './tus-call.js'
import { tusPlace } from './tus-place.js'
import type { TusSettings } from './tus-settings.js'
import { TUS_SWEEP } from './tus-sweep.js'

const EXTENSIONS = 'creation,creation-with-upload,creation-defer-length,concatenation,checksum,expiration,termination'

export async function serveTus(exchange: Exchange, settings: TusSettings): Promise<Reply> {
  const reply = await route(exchange, settings).catch((error) => {
    if (!(error instanceof HttpError) || exchange.signal.aborted) throw error
    return refusal(error.status, error.message)
  })
  return { ...reply, headers: { 'Tus-Resumable': TUS_VERSION, ...reply.headers } }
}

async function route(exchange: Exchange, settings: TusSettings): Promise<Reply> {
  const { request } = exchange.context
  const method = request.headers['x-http-method-override']?.toUpperCase() ?? request.method
  const { base, below } = mountedPath(request, settings.mountDepth)
  const [id, beyond] = below
  if (method === 'OPTIONS') return optionsReply(request, capabilities(settings))
  if (beyond !== undefined) return refusal(404, 'an upload has no paths below it')
  const allowed = id === undefined ? ['OPTIONS', 'POST'] : ['OPTIONS', 'GET', 'HEAD', 'PATCH', 'DELETE']
  if (!allowed.includes(method)) return refusal(405, `${method} is not allowed here`, { Allow: allowed.join(', ') })
  if (method !== 'GET' && request.headers['tus-resumable'] !== TUS_VERSION)
    return refusal(412, `the request needs the header Tus-Resumable: ${TUS_VERSION}`, { 'Tus-Version': TUS_VERSION })

  const { root, folder } = await tusPlace(exchange, settings, request.segments)
  keepSweeping(TUS_SWEEP, root, settings.expires, exchange.services)
  const call = new TusCall(exchange, settings, folder, exchange.origin + base)
  if (id === undefined) return call.create()
  if (method === 'GET') return call.download(id)
  return placesOf(exchange.services).locks.hold(folder.below(id), (stop) => {
    if (method === 'HEAD') return call.describe(id)
    return method === 'PATCH' ? call.append(id, stop) : call.terminate(id)
  })
}

function capabilities({ maxSize }: TusSettings): Headers {
  const headers: Headers = {
    'Tus-Version': TUS_VERSION,
    'Tus-Extension': EXTENSIONS,
    'Tus-Checksum-Algorithm': CHECKSUM_ALGORITHMS.join(','),
  }
  if (maxSize) headers['Tus-Max-Size'] = String(maxSize)
  return headers
}

function refusal(status: number, message: string, headers?: Headers): Reply {
  const reply = textReply(status, `${message}\n`)
  return { ...reply, headers: { ...reply.headers, ...headers } }
}
