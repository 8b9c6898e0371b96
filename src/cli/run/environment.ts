import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { rootCertificates } from 'node:tls'
import { writtenHosts } from '../../engine/inspect/written-hosts.js'
import { hostPattern } from '../../server/forward-proxy/host-patterns.js'
import type { RunningServer } from '../../server/start-server.js'
import { statOf } from '../../system/file-stats.js'
import { asList, stringsIn } from '../../value/value.js'
import { matchesWildcard } from '../../value/wildcard.js'

export interface Environment {
  env: NodeJS.ProcessEnv
  /** Removes the files that the variables name. */
  dispose(): void
}

/** Any of these, left as it was, would send some client around the proxy. */
const PROXY_VARIABLE = /^(npm_config_)?((https?|wss?|all|grpc|no|no_grpc)_|no)?proxy$/i

/** Each takes the place of the authorities that a client trusts by itself. */
const BUNDLE_VARIABLES = [
  'SSL_CERT_FILE',
  'CURL_CA_BUNDLE',
  'REQUESTS_CA_BUNDLE',
  'AWS_CA_BUNDLE',
  'GIT_SSL_CAINFO',
  'GRPC_DEFAULT_SSL_ROOTS_FILE_PATH',
  'HTTPLIB2_CA_CERTS',
]

/** The variables for a command that is to use this server. */
export function environmentFor(server: RunningServer): Environment {
  const { url, token, proxy } = server
  const own = { MOCKCTL_URL: url, MOCKCTL_TOKEN: token }
  if (!proxy) return { env: { ...process.env, ...own }, dispose() {} }
  const inherited = Object.entries(process.env).filter(([name]) => !PROXY_VARIABLE.test(name))
  const routes = Object.entries({
    HTTP_PROXY: proxy.url,
    HTTPS_PROXY: proxy.url,
    NO_PROXY: directHosts(server).join(','),
  })
  const folder = mkdtempSync(join(tmpdir(), 'mockctl-run-'))
  return {
    env: {
      ...Object.fromEntries([...inherited, ...routes, ...routes.map(([name, value]) => [name.toLowerCase(), value])]),
      ...trustVariables(proxy.certificate, folder),
      ...own,
      MOCKCTL_CA: proxy.certificate,
      NODE_USE_ENV_PROXY: '1',
    },
    dispose: () => rmSync(folder, { recursive: true, force: true }),
  }
}

/** Tests call their own app on loopback, so that is left alone, except for names that --pass or a pair has. */
function directHosts({ options, project }: RunningServer): string[] {
  const hosts = [...stringsIn(writtenHosts(project.snapshot))]
  const named = [
    ...asList(options.pass).map((text) => hostPattern(text).name),
    ...hosts.map((host) => host.replace(/:\d+$/, '')),
  ]
  // An entry of NO_PROXY also covers the names below it. "*" means the outside, and not the tests' own app.
  const isNamed = (host: string): boolean =>
    named.some((name) => name !== '*' && (matchesWildcard(name, host) || name.endsWith(`.${host}`)))
  return ['localhost', '127.0.0.1', '::1'].filter((host) => !isNamed(host === '::1' ? '[::1]' : host))
}

/** Adds the authority to what each client trusted before, so that a connection around the proxy works as it did. */
function trustVariables(authority: string, folder: string): Record<string, string> {
  const bundles = new Map<string | undefined, string>()
  const bundleWith = (earlier: string | undefined): string => {
    const path = bundles.get(earlier) ?? join(folder, `authorities-${bundles.size}.pem`)
    const others = (): string => (earlier ? readFileSync(earlier, 'latin1') : rootCertificates.join('\n'))
    if (!bundles.has(earlier)) writeFileSync(path, `${readFileSync(authority, 'latin1')}${others()}\n`, 'latin1')
    bundles.set(earlier, path)
    return path
  }
  const fileIn = (name: string): string | undefined =>
    statOf(process.env[name] ?? '')?.isFile() ? process.env[name] : undefined
  const extra = fileIn('NODE_EXTRA_CA_CERTS')
  return {
    ...Object.fromEntries(BUNDLE_VARIABLES.map((name) => [name, bundleWith(fileIn(name) ?? fileIn('SSL_CERT_FILE'))])),
    NODE_EXTRA_CA_CERTS: extra ? bundleWith(extra) : authority,
  }
}
