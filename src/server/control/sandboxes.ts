import { JSON_TYPE } from '../../engine/respond/fixed-reply.js'
import { DEFAULT_SANDBOX } from '../../store/store.js'
import { HttpError } from '../../system/errors.js'
import type { Handlers } from './handler.js'
import { refuseAny } from './input.js'
import { OK, writtenAs } from './replies.js'
import { uploadOf } from './upload.js'

const HIGHEST_PORT = 65_535

export const sandboxHandlers = {
  async 'GET /sandboxes'({ store, ports }) {
    const sandboxes = await store.sandboxes()
    return sandboxes.map(({ id, lastUsed }) => ({
      id,
      last_used: new Date(lastUsed).toISOString(),
      port: ports.portOf(id),
    }))
  },
  async 'POST /port'({ sandbox, ports, transact, input }) {
    const port = Number(input.port ?? 0)
    refuseAny({
      "the default sandbox has the server's port; name another, as in /_sandbox/ID/_control/port":
        sandbox === DEFAULT_SANDBOX,
      'a port is from 1 to 65535': port > HIGHEST_PORT,
    })
    // This begins the sandbox, whose end is what closes the port.
    await transact(() => {})
    return { ok: true, id: sandbox, port: await ports.open(sandbox, port) }
  },
  async 'DELETE /sandboxes/:id'({ store, ports, outgoing, input: { id } }) {
    // The port goes first, so that no late request begins the sandbox again, unless this answer needs it.
    if (ports.sandboxOf(outgoing) !== id) await ports.close(id)
    if (!(await store.endSandbox(id))) throw new HttpError(404, `there is no sandbox "${id}"`)
    return OK
  },
  'POST /reset': ({ store, sandbox }) => store.reset(sandbox).then(() => OK),
  'GET /save': async (call) => writtenAs(JSON_TYPE, await (await import('../saved/write-saved.js')).writeSaved(call)),
  async 'POST /load'(call) {
    const { loadSaved } = await import('../saved/load-saved.js')
    return loadSaved((await uploadOf(call.request)).source, call)
  },
} satisfies Partial<Handlers>
