import { VIEWER_HEADER } from '../../api/names.js'
import { type Platform, withFetch } from '../../client/platform.js'
import { Transport } from '../../client/transport.js'

/** The path on which a host app has mounted mockctl, if one has. */
export const MOUNT_PATH = location.pathname.replace(/(\/_sandbox\/[^/]+)?\/_control\/?$/, '')

/** What comes before the paths of a sandbox. */
export function sandboxPrefix(sandbox: string): string {
  return sandbox === '' ? MOUNT_PATH : `${MOUNT_PATH}/_sandbox/${encodeURIComponent(sandbox)}`
}

const asViewer: Platform = {
  ...withFetch,
  send(url, request) {
    if (request.method === 'GET') request.headers[VIEWER_HEADER] = 'true'
    return withFetch.send(url, request)
  },
}

/** The control routes of one sandbox. Their `url` is also where the app under test sends its requests. */
export function controlApi(sandbox: string, token: string): Transport {
  return new Transport(location.origin + sandboxPrefix(sandbox), token, asViewer)
}
