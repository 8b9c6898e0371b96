import { DEFAULT_URL } from '../api/address.js'
import { type ControlRequest, Transport } from '../client/transport.js'
import { projectServer } from '../server/options/project-server.js'
import { parseOwnJson } from '../value/parse-json.js'
import { JSON_FLAG, textFlag } from './command.js'

export const REMOTE_FLAGS = {
  url: textFlag(`The server; MOCKCTL_URL, the one in mockctl.yaml, or ${DEFAULT_URL}`),
  token: textFlag('The control token; MOCKCTL_TOKEN'),
  config: { ...textFlag('The config file that names the server'), hidden: true },
  sandbox: textFlag('The sandbox to act on'),
  ...JSON_FLAG,
} as const

export interface RemoteFlags {
  url?: string
  token?: string
  config?: string
  sandbox?: string
  json?: boolean
}

export async function transportFor({ url, token, sandbox, config }: RemoteFlags): Promise<Transport> {
  const named = url ?? (config ? undefined : process.env.MOCKCTL_URL || undefined)
  // The file's token goes to the file's server alone.
  const server = named === undefined ? await projectServer('.', config) : { url: named, token: undefined }
  const transport = new Transport(server.url, token ?? process.env.MOCKCTL_TOKEN ?? server.token)
  return sandbox === undefined ? transport : transport.within(sandbox)
}

/** One control call. Numbers in the answer keep their digits. */
export async function ask<Answer>(flags: RemoteFlags, call: ControlRequest): Promise<Answer> {
  const transport = await transportFor(flags)
  try {
    return parseOwnJson(await transport.text(call))
  } finally {
    transport.close()
  }
}
