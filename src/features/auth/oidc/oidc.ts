import { compileHeaders, mergeHeaders } from '../../../engine/respond/headers.js'
import { defineKind } from '../../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../../engine/respond/response-tools.js'
import { withLocalNames } from '../../../language/template/local-names.js'
import { givenKeyOf } from '../keys.js'
import { lifetimeOf } from '../lifetime.js'
import type { OidcSettings } from './provider.js'
import { type OidcDefinition, oidcSchema } from './schema.js'
import { checkUsers } from './users.js'

const PROVIDERS_OWN = ['iss', 'iat', 'exp', 'jti', 'client_id']

export const oidcKind = defineKind({
  schema: oidcSchema,
  isMount: true,
  compile(written, tools) {
    const { users, claims = {}, expires = '1h' } = written
    if (users !== undefined) tools.attempt(['oidc', 'users'], () => checkUsers(tools.project.fixture(users), written))
    tools.attempt(['oidc'], () => {
      const given = tools.project.setting('jwt') && givenKeyOf(tools.project.parts)
      if (given && !given.signing) throw new Error("the config's jwt.key is a public key, which cannot sign")
    })
    const settings: OidcSettings = {
      written,
      mountDepth: tools.mountDepth,
      lifetime: tools.attempt(['oidc', 'expires'], () => lifetimeOf(expires, 0)) ?? 0,
      claims: withLocalNames(['user'], () => tools.value(claims, ['oidc', 'claims'])),
      clientClaims: compileClientClaims(written, tools),
    }
    const headers = compileHeaders(tools.response.headers, ['headers'], tools)
    return {
      async serve(exchange) {
        const { serveOidc } = await import('./serve-oidc.js')
        const reply = await serveOidc(exchange, settings)
        return { ...reply, headers: mergeHeaders(reply.headers, headers(exchange.context)) }
      },
    }
  },
})

function compileClientClaims({ clients = {} }: OidcDefinition, tools: ResponseTools): OidcSettings['clientClaims'] {
  const compiled: OidcSettings['clientClaims'] = new Map()
  for (const [id, client] of Object.entries(clients)) {
    if (!client?.claims) continue
    const at = ['oidc', 'clients', id, 'claims']
    const warn = (message: string, ...below: string[]): void =>
      tools.report({ at: [...at, ...below], onKey: true, severity: 'warning', message })
    if (client.secret === undefined)
      warn(`only a client with a "secret" gets tokens for itself; give it one, or put users' claims beside "clients"`)
    for (const name of Object.keys(client.claims).filter((name) => PROVIDERS_OWN.includes(name)))
      warn(`the provider sets "${name}" itself; take it out, and see "issuer" and "expires"`, name)
    compiled.set(id, tools.value(client.claims, at))
  }
  return compiled
}
