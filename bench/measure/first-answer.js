import { ceiling } from '../contenders/ceiling.js'
import { mockctl } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { checkAnswers } from '../load/check-answers.js'
import { literal } from '../workloads.js'
import { takeTurns } from './take-turns.js'
import { verdict, withoutPeers } from './verdict.js'

/** The time from starting the process to its first right answer. */
export async function measureFirstAnswer({ title, peers }, { rounds, keep }) {
  async function timeStarts(work, workload) {
    console.error(`  ${work}`)
    const figures = await takeTurns([ceiling, mockctl, ...peers], rounds, async (contender) => {
      const server = await startServer(contender, workload, { keep, quickStart: true })
      await checkAnswers(server, workload.requests)
      server.process.kill('SIGKILL')
      await server.process.exit
      return server.firstAnswer
    })
    return { unit: 'milliseconds', work: `${title}, ${work}`, figures }
  }

  function judge({ work, figures }, peerFigures, target, limit) {
    const [fastest] = peers.toSorted((a, b) => peerFigures[a.name] - peerFigures[b.name])
    if (!fastest) return { work, ...withoutPeers(target) }
    const ratio = figures[mockctl.name] / peerFigures[fastest.name]
    return { work, ...verdict(target, `${ratio.toFixed(2)} of ${fastest.name}'s`, ratio < limit) }
  }

  const one = await timeStarts('1 pair', literal(1))
  const many = await timeStarts('1,000 pair files', literal(1000))
  return {
    comparisons: [one, many],
    verdicts: [
      judge(one, one.figures, "half the fastest peer's time", 0.5),
      judge(many, many.figures, "under the fastest peer's time with 1,000 routes", 1),
      judge(many, one.figures, "under the fastest peer's time with 1 route", 1),
    ],
  }
}
