import { messageOf } from '../../../system/errors.js'
import type { Outcome } from '../messages.js'
import type { HostJob, HostMessage, HostReport } from '../script-process.js'
import { type ScriptCall, type ScriptOutput, ScriptThread } from '../script-thread.js'

// The process that holds the threads of a server's scripts. A thread that exhausts its heap can abort its process.

let current: ScriptThread | undefined
let fixtures: unknown
let lastTicket = 0
const reads = new Map<number, (outcome: Outcome) => void>()

function post(report: HostReport): void {
  process.send?.(report)
}

async function run(call: ScriptCall): Promise<ScriptOutput> {
  for (;;) {
    if (!current?.takesCalls()) current = new ScriptThread((message) => post({ kind: 'log', message }))
    const output = await current.run(call)
    if (output) return output
  }
}

function begin({ id, path, input, fixtures: changed }: HostJob): void {
  fixtures = changed ?? fixtures
  run({
    path,
    input,
    fixtures,
    onLoaded: (place) => post({ kind: 'loaded', id, place }),
    onRead: (question) =>
      new Promise((resolve) => {
        reads.set(++lastTicket, resolve)
        post({ kind: 'read', id, ticket: lastTicket, question })
      }),
    onSlow: () => post({ kind: 'slow', id }),
  }).then(
    (output) => post({ kind: 'done', id, output }),
    (error) => post({ kind: 'failed', id, message: messageOf(error) }),
  )
}

process.on('message', (message: HostMessage) => {
  if (message.kind === 'job') return begin(message)
  reads.get(message.ticket)?.(message.outcome)
  reads.delete(message.ticket)
})

// An ordinary exit would wait for a thread that is blocked.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'))
