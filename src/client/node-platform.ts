import { Agent, request as httpRequest } from 'node:http'
import { onceEach, type Platform } from './platform.js'

const emitWarning = onceEach((message) => process.emitWarning(message, 'MockctlWarning'))

/** It uses node:http, because loading fetch would double a command's run time. */
export function nodePlatform(warn = emitWarning): Platform {
  const agent = new Agent({ keepAlive: true })
  return {
    async send(url, { body, ...options }) {
      const isSecure = url.protocol === 'https:'
      const send = isSecure ? (await import('node:https')).request : httpRequest
      return new Promise((resolve, reject) => {
        send(url, { ...options, agent: isSecure ? false : agent }, (chunks) =>
          resolve({ status: chunks.statusCode ?? 0, header: (name) => chunks.headers[name]?.toString(), chunks }),
        )
          .on('error', reject)
          .end(body)
      })
    },
    warn,
    files: () => import('./saved-file.js'),
    close: () => agent.destroy(),
  }
}
