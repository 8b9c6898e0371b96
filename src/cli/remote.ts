import { DEFAULT_URL } from '../api/address.js'
import type { AnswerOf, OperationName } from '../api/operations.js'
import { Client } from '../client/client.js'
import { nodePlatform } from '../client/node-platform.js'
import { type CallArguments, Transport } from '../client/transport.js'
import { projectServer } from '../server/options/project-server.js'
import { JSON_FLAG, textFlag } from './command.js'
import { warn } from './output.js'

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
  /** Takes warnings that come with an answer, instead of standard error. */
  onWarning?(message: string): void
}

export async function transportFor({ url, token, sandbox, config, onWarning = warn }: RemoteFlags): Promise<Transport> {
  const named = url ?? (config ? undefined : process.env.MOCKCTL_URL || undefined)
  // The file's token goes to the file's server alone.
  const server = named === undefined ? await projectServer('.', config) : { url: named, token: undefined }
  return new Transport(server.url, token ?? process.env.MOCKCTL_TOKEN ?? server.token, nodePlatform(onWarning)).within(
    sandbox,
  )
}

export async function connected<Result>(
  flags: RemoteFlags,
  work: (transport: Transport) => Promise<Result>,
): Promise<Result> {
  const transport = await transportFor(flags)
  return work(transport).finally(() => transport.close())
}

export async function withClient<Result>(
  flags: RemoteFlags,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  return connected(flags, (transport) => work(new Client(transport)))
}

/** One control call. Numbers in the answer keep their digits. */
export function ask<Name extends OperationName>(
  flags: RemoteFlags,
  name: Name,
  ...rest: CallArguments<Name>
): Promise<AnswerOf<Name>> {
  return connected(flags, (transport) => transport.call(name, ...rest))
}
