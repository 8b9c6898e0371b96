import { defineFeature } from '../../engine/feature.js'
import { jwtHelper } from './jwt-helper.js'
import { jwtSettings } from './keys.js'
import { oidcKind } from './oidc/oidc.js'
import { oidcProtocol } from './oidc/well-known.js'
import { jwtField, verdictOn } from './request-token.js'

/** Login: tokens that pairs sign and check, and an OpenID Connect provider that issues them. */
export const auth = defineFeature({
  helpers: { jwt: jwtHelper },
  fields: { jwt: jwtField },
  requestValues: { jwt: { read: ({ request, view }) => verdictOn(request, view.parts)?.claims } },
  kinds: { oidc: oidcKind },
  protocol: oidcProtocol,
  settings: { jwt: jwtSettings },
})
