import { ceiling } from '../contenders/ceiling.js'
import { mockctl } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { checkAnswers } from '../load/check-answers.js'
import { send } from '../load/send.js'
import { wrk } from '../load/wrk.js'
import { shellLine } from '../system/shell-line.js'
import { takeTurns } from './take-turns.js'
import { verdict, withoutPeers } from './verdict.js'

export async function measureThroughput(row, { seconds, rounds, warmUp, keep }, flags = []) {
  const workload = row.workload()
  const load = wrk(workload.requests)
  const servers = []
  for (const contender of [ceiling, mockctl, ...row.peers]) {
    const server = await startServer(contender, workload, { keep, flags })
    if (keep) console.error(`    ${shellLine(load.command(server, 10))}`)
    await checkAnswers(server, workload.requests)
    if (contender === mockctl) await checkBookkeeping(server, workload)
    await load.warmUp(server, warmUp ?? contender.warmUp)
    servers.push(server)
  }
  const figures = await takeTurns(servers, rounds, async (server) => (await load.time(server, seconds)).rate)
  for (const server of servers) await checkAnswers(server, workload.requests)
  return {
    comparisons: [{ unit: 'requests a second', figures }],
    verdicts: [againstCeiling(row, figures), ...(row.ofBestPeer ? [againstPeers(row, figures)] : [])],
  }
}

/** The figure counts only if mockctl records what it answers, and moves its state. */
async function checkBookkeeping({ url }, { kind, routes, requests }) {
  async function expectIn(path, text) {
    if (!(await send(url, { path })).text.includes(text)) throw new Error(`mockctl: ${path} does not show ${text}`)
  }
  const last = requests.at(-1)
  await expectIn(last.status === 404 ? '/_control/bucket' : '/_control/history', last.path.split('?')[0])
  if (kind === 'stateful') await expectIn('/_control/state', routes.at(-1).sku)
}

function againstCeiling({ ofCeiling }, figures) {
  const ratio = figures[mockctl.name] / figures[ceiling.name]
  if (!ofCeiling) return { target: 'none', measured: `${ratio.toFixed(2)} of the ceiling`, result: '' }
  return verdict(`${ofCeiling} of the ceiling`, ratio.toFixed(2), ratio >= ofCeiling)
}

function againstPeers({ peers, ofBestPeer }, figures) {
  const target = `${ofBestPeer} times the best peer`
  const [best] = peers.toSorted((a, b) => figures[b.name] - figures[a.name])
  if (!best) return withoutPeers(target)
  const ratio = figures[mockctl.name] / figures[best.name]
  return verdict(target, `${ratio.toFixed(2)} times ${best.name}`, ratio >= ofBestPeer)
}
