import { DEFAULT_SANDBOX } from '../../store/store.js'
import { HttpError } from '../../system/errors.js'
import { section } from '../../value/schema.js'
import { refuseAny, wholeNumber } from './input.js'
import { json, ok } from './replies.js'
import { route } from './route.js'

export interface SandboxSummary {
  id: string
  last_used: string
  /** Its own port on this server, if it has one. */
  port?: number
}

const HIGHEST_PORT = 65_535

export const sandboxRoutes = [
  route({
    method: 'get',
    path: '/sandboxes',
    summary: 'The sandboxes in use',
    returns: 'Sandboxes',
    async handle({ store, ports }) {
      const sandboxes = await store.sandboxes()
      return json(
        sandboxes.map(
          ({ id, lastUsed }): SandboxSummary => ({
            id,
            last_used: new Date(lastUsed).toISOString(),
            port: ports.portOf(id),
          }),
        ),
      )
    },
  }),
  route({
    method: 'post',
    path: '/port',
    summary: 'Gives this sandbox a port of its own, until it ends',
    input: section({ port: wholeNumber.describe('Any free one unless given') }),
    body: 'fields',
    returns: 'Sandbox',
    async handle({ sandbox, ports, transact, input }) {
      const port = Number(input.port ?? 0)
      refuseAny({
        "the default sandbox has the server's port; name another, as in /_sandbox/ID/_control/port":
          sandbox === DEFAULT_SANDBOX,
        'a port is from 1 to 65535': port > HIGHEST_PORT,
      })
      // This begins the sandbox, whose end is what closes the port.
      await transact(() => {})
      return ok({ id: sandbox, port: await ports.open(sandbox, port) })
    },
  }),
  route({
    method: 'delete',
    path: '/sandboxes/:id',
    summary: 'Ends a sandbox',
    returns: 'Ok',
    async handle({ store, ports, outgoing, params: { id = '' } }) {
      // The port goes first, so that no late request begins the sandbox again, unless this answer needs it.
      if (ports.sandboxOf(outgoing) !== id) await ports.close(id)
      if (!(await store.endSandbox(id))) throw new HttpError(404, `there is no sandbox "${id}"`)
      return ok()
    },
  }),
]
