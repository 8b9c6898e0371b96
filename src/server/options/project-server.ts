import { readFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { DEFAULT_PORT, DEFAULT_URL, urlOf } from '../../api/address.js'
import { ProblemsError } from '../../source/problem.js'
import { isNumeric } from '../../value/value.js'
import { configIn, projectFolderIn } from './config-name.js'

export interface ServerAddress {
  url: string
  port: number
  token: string | undefined
}

/**
 * Where the nearest config file, in this folder or above it, has its server listen. Mistakes in other keys do not
 * matter here. Throws ProblemsError.
 */
export async function projectServer(folder: string, named?: string): Promise<ServerAddress> {
  const path = named ?? nearestConfig(resolve(folder))
  // Loading the YAML parser takes as long as the rest of a command.
  if (!path || (!named && !/^[^#\n]*(port|host|token)|\0/im.test(readFileSync(path, 'latin1'))))
    return { url: DEFAULT_URL, port: DEFAULT_PORT, token: undefined }
  const { readConfigText } = await import('./config-text.js')
  const { source, values, findings, writtenAt } = readConfigText(path, path)
  const { port = DEFAULT_PORT, host, 'control-token': token } = values
  const needed = ['port', 'host', 'control-token'].map((key) => writtenAt([key])[1])
  const mistakes = findings.filter(({ at }) => needed.includes(at[1]))
  if (mistakes.length === 0 && !isNumeric(port))
    mistakes.push({ at: writtenAt(['port']), message: '"port" should be a number' })
  if (mistakes.length > 0)
    throw new ProblemsError((await import('../../source/source-file.js')).locate(source, mistakes))
  const known = Number(port) || DEFAULT_PORT
  return { url: urlOf(host ? String(host) : undefined, known), port: known, token: token ? String(token) : undefined }
}

function nearestConfig(folder: string): string | undefined {
  return configIn(projectFolderIn(folder)) ?? (dirname(folder) === folder ? undefined : nearestConfig(dirname(folder)))
}
