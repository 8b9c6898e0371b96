import type { Protocol } from '../../../engine/hooks/protocol.js'
import { child, entriesOf, isMap, type ValueMap } from '../../../value/value.js'

const BEFORE_THE_PATH = /^(\/\.well-known\/(?:oauth-authorization-server|openid-configuration))(\/[^?]*[^?/])\/?(\?|$)/

/** RFC 8414 puts the name of the metadata before the issuer's path, which is outside the mount. */
export const oidcProtocol: Protocol = {
  name: 'OpenID Connect',
  wellKnown: {
    urlFor: (url) => (BEFORE_THE_PATH.test(url) ? url.replace(BEFORE_THE_PATH, '$2$1$3') : undefined),
    isFor: ({ response, responses }: ValueMap) =>
      [response, ...entriesOf(isMap(responses) ? responses : {}).map(([, one]) => one)].some(
        (one) => child(one, 'oidc') !== undefined,
      ),
  },
}
