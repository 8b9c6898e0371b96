import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { mockctl, pairFile, pairText } from '../contenders/mockctl.js'
import { startServer } from '../contenders/start-server.js'
import { checkAnswers, isAnswerTo } from '../load/check-answers.js'
import { lightTraffic } from '../load/light-traffic.js'
import { send } from '../load/send.js'
import { literal } from '../workloads.js'
import { median, percentile } from './statistics.js'
import { verdict } from './verdict.js'

const saves = 100
const timeLimit = 45_000
const patience = 30_000

const edited = (route) => ({ ...route, json: { ...route.json, edited: true } })
const isOldOrNew = (request, answer) => isAnswerTo(request, answer) || isAnswerTo(edited(request), answer)

/** The time from saving a pair file to the first answer with its new body. */
export async function measureSave({ folders }, { keep }) {
  const workload = literal(10_000)
  const server = await startServer(mockctl, workload, { keep, folders })
  await checkAnswers(server, workload.requests)
  const polls = { sent: 0, failed: 0 }

  async function timeSave(index, write) {
    const request = workload.requests[index]
    const text = pairText(workload.kind, edited(workload.routes[index]))
    const began = performance.now()
    write(join(server.dir, pairFile(index, folders)), text)
    while (performance.now() - began < patience) {
      const answer = await send(server.url, request).catch(() => ({}))
      polls.sent++
      if (isAnswerTo(edited(request), answer)) return performance.now() - began
      if (!isAnswerTo(request, answer)) polls.failed++
      await sleep(1)
    }
    throw new Error(`${pairFile(index, folders)} was saved, but is still not served after ${patience / 1000} s`)
  }

  const traffic = lightTraffic(server.url, workload.requests, isOldOrNew)
  const times = []
  try {
    // The first save may wait for the watcher to finish starting, so it is shown apart.
    console.error(`  first save, not counted: ${Math.round(await timeSave(0, writeFileSync))} ms`)
    const end = performance.now() + timeLimit
    for (let count = 1; count <= saves && performance.now() < end; count++) {
      await sleep(100)
      // Editors save in both ways.
      times.push(await timeSave(count * 97, count % 2 ? writeFileSync : writeThenRename))
    }
  } catch (error) {
    await traffic.stop()
    throw error
  }
  const { sent, failed } = await traffic.stop()

  const p95 = percentile(times, 95)
  const failures = failed + polls.failed
  console.error(`  ${times.map(Math.round).join(' ')}`)
  const measured = [
    `p95 ${p95.toFixed(1)} ms, median ${median(times).toFixed(1)} ms over ${times.length} saves`,
    `${failures} of ${(sent + polls.sent).toLocaleString('en')} requests failed`,
  ].join('; ')
  return { verdicts: [verdict('p95 under 50 ms, no failed request', measured, p95 < 50 && failures === 0)] }
}

function writeThenRename(file, text) {
  writeFileSync(`${file}.tmp`, text)
  renameSync(`${file}.tmp`, file)
}
