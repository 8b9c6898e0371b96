import { existsSync } from 'node:fs'
import { DEFAULT_PORT } from '../../api/address.js'
import type { RunningServer } from '../../server/start-server.js'
import { messageOf, UsageError } from '../../system/errors.js'
import { keepTicksFast, tuneHeap } from '../../system/v8-tuning.js'
import { plural } from '../../value/units.js'
import { asList, stringsIn } from '../../value/value.js'
import { command, repeatedFlag } from '../command.js'
import { DIR_POSITIONAL, optionFlags, optionsOf, rethrowWithFlagNames } from '../option-flags.js'
import { paint, print, warn } from '../output.js'
import { statefulLines } from '../stateful-report.js'

const MOST_COLLECTIONS = 20

export const serveCommand = command({
  command: ['serve [dir]', '$0'],
  describe: 'Serve a mock project',
  builder: (yargs) =>
    yargs
      .positional('dir', DIR_POSITIONAL)
      .options(optionFlags())
      .option('l', { ...repeatedFlag('A file with a list of pairs'), group: 'Holoserve:' }),
  async handler(args) {
    const options = optionsOf(args)
    const [first = ''] = asList(options.pairFiles)
    if (/^\d+$/.test(first) && !existsSync(first)) throw new UsageError(`-p takes pair files; the port is -P ${first}`)
    if (args.l) options.pairFiles = [...asList(options.pairFiles), ...args.l]
    keepTicksFast()
    tuneHeap()
    const { startServer } = await import('../../server/start-server.js')
    const caller = { defaults: { port: DEFAULT_PORT }, quietLevel: 'problems', cachesAnySize: true } as const
    const server = await startServer(options, caller).catch(rethrowWithFlagNames)
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => void stop(server, signal))
    announce(server)
  },
})

async function stop(server: RunningServer, signal: string): Promise<void> {
  // npm passes a terminal's Ctrl-C on, and its second arrival would cut the last write short.
  if (server.options.persist) process.once(signal, () => {})
  try {
    await server.close()
    process.exit(0)
  } catch (error) {
    warn(messageOf(error))
    process.exit(1)
  }
}

function announce({ url, token, certificate, proxy: forward, project, options, inferred }: RunningServer): void {
  const { quiet, controlToken, layouts, proxy, pass, record } = options
  const lines = [`listening on ${url}`]
  if (certificate) lines.push(`also on ${url.replace('http:', 'https:')}, with the certificate ${certificate}`)
  if (token && !controlToken) lines.push(`control token: ${token}`)
  if (forward)
    lines.push(`forward proxy: ${controlToken ? url : forward.url}, with the authority ${forward.certificate}`)
  const { pairs, problems } = project.snapshot
  const isEmpty = pairs.size === 0 && problems.length === 0 && !layouts && !proxy && !pass
  if (!quiet) lines.push(paint('dim', `${plural(pairs.size, 'pair')}; dashboard at ${url}/_control/`))
  if (!quiet && inferred) lines.push('', ...statefulLines(inferred, MOST_COLLECTIONS))
  if (!quiet && isEmpty) lines.push('There are no pairs yet. "mockctl init" writes a small project to start from.')
  print(lines.join('\n'))
  const isProxying = (): boolean =>
    !!(proxy ?? pass) || [...pairs.values()].some(({ definition }) => [...stringsIn(definition)].includes('proxy'))
  if (record && !isProxying()) warn('--record has nothing to record until --proxy or a pair names an upstream')
}
