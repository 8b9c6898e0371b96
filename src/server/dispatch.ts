import { HttpError, messageOf } from '../data/errors.js'
import { SANDBOX_HEADER, targetOf } from '../request/sandbox-target.js'
import { jsonReply } from '../respond/fixed-reply.js'
import { sendOrDrop } from '../respond/send.js'
import type { ControlAccess } from './control-access.js'
import type { ControlHandler } from './control-router.js'
import { MockExchange, type MockServices } from './mock-exchange.js'
import type { RequestHandler } from './protocols.js'

const CONTROL_PATH = /^\/_control(?:[/?]|$)/

/** Sends each request to the control routes or to the pairs. */
export function dispatcher(server: MockServices, access: ControlAccess): RequestHandler {
  const { project, store, settings, fallback, services, turns } = server
  let control: Promise<ControlHandler> | undefined
  const loadControl = async (): Promise<ControlHandler> => {
    const { controlHandler } = await import('./control-router.js')
    return controlHandler({ project, store, settings, fallback, maxBody: services.maxBody }, access, services.signal)
  }
  const dispatch: RequestHandler = (incoming, outgoing, upgrade) => {
    try {
      const target = targetOf(incoming.url ?? '/', incoming.headers[SANDBOX_HEADER])
      if (!CONTROL_PATH.test(target.url)) return new MockExchange(incoming, outgoing, upgrade, target, server).run()
      control ??= loadControl()
      control.then((handle) => handle(incoming, outgoing, target)).catch(() => outgoing.destroy())
    } catch (error) {
      sendOrDrop(outgoing, jsonReply(error instanceof HttpError ? error.status : 500, { error: messageOf(error) }))
    }
  }
  return (incoming, outgoing, upgrade) => {
    const enqueue = (): void => turns.add(() => dispatch(incoming, outgoing, upgrade))
    // A pipelined request gets the socket when the one before it is answered, and must see that one's transitions.
    if ('stream' in outgoing || outgoing.socket) enqueue()
    else outgoing.once('socket', enqueue)
  }
}
