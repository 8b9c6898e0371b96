export const DEFAULT_PORT = 4250
export const DEFAULT_URL = `http://localhost:${DEFAULT_PORT}`

/** The URL by which this machine reaches a server that listens there. */
export function urlOf(host: string | undefined, port: number): string {
  if (host === undefined || ['0.0.0.0', '::', '127.0.0.1', '::1'].includes(host)) return `http://localhost:${port}`
  return `http://${host.includes(':') ? `[${host}]` : host}:${port}`
}

/** The same scheme and host on another port, without a path. */
export function withPort(url: string, port: number): string {
  const { protocol, hostname } = new URL(url)
  return `${protocol}//${hostname}:${port}`
}
