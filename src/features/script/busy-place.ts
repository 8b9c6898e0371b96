import type { Debugger, Session } from 'node:inspector'
import { setTimeout } from 'node:timers/promises'
import { loadOnDemand } from '../../system/load-on-demand.js'
import type { CodeThread } from './code-thread.js'
import type { CodePlace } from './messages.js'
import { ownFile } from './own-file.js'

const inspector = loadOnDemand<{ Session: typeof Session }>('node:inspector')

const PATIENCE_MS = 1000

type Notification =
  | { method: 'Debugger.scriptParsed'; params: Debugger.ScriptParsedEventDataType }
  | { method: 'Debugger.paused'; params: Debugger.PausedEventDataType }

/** Where in the user's files a busy thread is. Only a debugger can tell; this one is in-process and opens no port. */
export async function busyPlace(thread: CodeThread): Promise<CodePlace | undefined> {
  let session: Session
  try {
    session = new (inspector().Session)()
    session.connect()
  } catch {
    // Node can be built without the inspector.
    return undefined
  }
  let sessionId: string | undefined
  let lastId = 0
  const send = (method: string): void =>
    session.post('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify({ id: ++lastId, method }) })
  session.on('NodeWorker.attachedToWorker', ({ params }) => {
    if (!params.workerInfo.title.includes(thread.name)) return
    sessionId = params.sessionId
    send('Debugger.enable')
    send('Debugger.pause')
  })
  const paused = pausedPlace(session)
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false })
  const place = await Promise.race([paused, setTimeout(PATIENCE_MS, undefined, { ref: false })])
  // A thread that is left paused cannot be terminated, and would keep the process from ending.
  if (sessionId) send('Debugger.disable')
  session.disconnect()
  return place
}

function pausedPlace(session: Session): Promise<CodePlace | undefined> {
  const paths = new Map<string, string | undefined>()
  return new Promise((resolve) => {
    session.on('NodeWorker.receivedMessageFromWorker', ({ params: { message } }) => {
      const { method, params } = JSON.parse(message) as Notification
      if (method === 'Debugger.scriptParsed') paths.set(params.scriptId, ownFile(params.url))
      if (method !== 'Debugger.paused') return
      const places = params.callFrames.flatMap(({ location: { scriptId, lineNumber } }) => {
        const path = paths.get(scriptId)
        return path ? [{ path, line: lineNumber + 1 }] : []
      })
      resolve(places[0])
    })
  })
}
