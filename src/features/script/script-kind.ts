import { join } from 'node:path'
import { z } from 'zod'
import { compileHead } from '../../engine/respond/head.js'
import type { Exchange, Head, Reply } from '../../engine/respond/responder.js'
import { defineKind, Refused } from '../../engine/respond/response-kind.js'
import type { ResponseTools } from '../../engine/respond/response-tools.js'
import { scoped } from '../../engine/respond/transitions.js'
import { readOf } from '../../language/condition/compile-condition.js'
import type { Context } from '../../language/context.js'
import { ProblemsError } from '../../source/problem.js'
import { confinedPath } from '../../system/confined-path.js'
import { messageOf } from '../../system/errors.js'
import { sendWebhooks } from '../webhooks/send-webhooks.js'
import { located } from './code-thread.js'
import { JAVASCRIPT_FILE } from './own-file.js'
import { lineAt, syntaxErrorIn } from './parse-module.js'
import { readModule } from './read-module.js'
import { applyWrites, webhooksOf } from './script-effects.js'
import { type OpenInput, openInput } from './script-input.js'
import { readResult } from './script-result.js'
import { ScriptRunner } from './script-runner.js'
import type { ScriptOutput } from './script-thread.js'

export const SCRIPTS_FOLDER = 'scripts'

const MAY_READ_ANY_KEY = /\bstate(\?\.)?\[|[=(.]\s*state\b(?!\??\.)|\b(import|require)\b/

export const scriptKind = defineKind({
  schema: z.string().min(1).describe('A module under fixtures/scripts/ whose default export gives the response.'),
  ownsStatus: true,
  runsCode: true,
  compile(written, tools) {
    const path = tools.attempt(['script'], () => findScript(written, tools)) ?? ''
    const head = compileHead(tools)
    return { serve: (exchange) => serve(path, head, exchange) }
  },
})

function readScript(path: string): string {
  try {
    return readModule(path)
  } catch (error) {
    const [problem] = error instanceof ProblemsError ? error.problems : []
    throw problem ? new Error(located({ path, line: problem.line }, problem.message)) : error
  }
}

function findScript(name: string, tools: ResponseTools): string {
  if (tools.hasTemplate(name)) throw new Error('a script needs a fixed name, so that no request can choose what runs')
  if (!confinedPath(join(tools.project.parts.root, 'fixtures', SCRIPTS_FOLDER), name))
    throw new Error(`"${name}" should be a name below fixtures/${SCRIPTS_FOLDER}`)
  const path = tools.project.dependOnFile(`${SCRIPTS_FOLDER}/${name}`)
  if (/\.[cm]?ts$/.test(name) && !Reflect.get(process.features, 'typescript')) {
    const message = `Node ${process.versions.node} does not run TypeScript; use Node 22.18 or later, or JavaScript`
    tools.report({ at: ['script'], severity: 'warning', message })
  }
  const text = JAVASCRIPT_FILE.test(path) ? readScript(path) : ''
  // So that setting such a key gives no warning of a typo.
  for (const [key] of text.matchAll(/(?<=\bstate\??\.)\w+/g))
    tools.mention({ key, scoped: true, values: [], open: true })
  if (!text || MAY_READ_ANY_KEY.test(text)) tools.mention(readOf(''))
  const error = syntaxErrorIn(text)
  if (error) {
    // The other pairs of the file are still served.
    const message = located({ path, line: lineAt(text, error.offset) }, error.message)
    tools.report({ at: ['script'], severity: 'warning', message })
  }
  return path
}

async function serve(path: string, head: (context: Context) => Head, exchange: Exchange): Promise<Reply> {
  const { context, services, sandbox } = exchange
  const runner = ScriptRunner.of(services)
  const endTurn = await runner.takeTurn(sandbox)
  let opened: OpenInput | undefined
  try {
    const { input, onRead } = await exchange.transact((data) => {
      // A step may run again.
      opened?.close()
      opened = openInput({ ...context, data, state: data.state }, exchange)
      return opened
    })
    const output = await runner.run({ path, input, fixtures: context.fixtures, onRead, onSlow: endTurn })
    return await carryOut(output, head, exchange)
  } catch (error) {
    if (error instanceof Refused) return error.reply
    throw error
  } finally {
    opened?.close()
    endTurn()
  }
}

/** The writes and the transitions of a script are one step. */
async function carryOut(output: ScriptOutput, head: (context: Context) => Head, exchange: Exchange): Promise<Reply> {
  const result = placed(output, () => readResult(output))
  const { changes = {}, rendered } = await exchange.transition(
    (before) => {
      if (result.writes !== null) {
        before.named?.settle(before)
        placed(output, () => applyWrites(result.writes, before))
      }
      return scoped(result.transitions, before.keyPrefix)
    },
    (after) => {
      const own = head(after)
      return placed(output, () => ({
        reply: result.replyOver(own),
        webhooks: result.webhooks === null ? [] : webhooksOf(result.webhooks, after),
        writes: after.notes?.writes,
      }))
    },
  )
  const { reply, webhooks, writes } = rendered
  if (Object.keys(changes).length > 0) exchange.noteTransitions(changes)
  if (webhooks.length > 0) exchange.followWith(() => sendWebhooks(webhooks, exchange))
  return writes ? { ...reply, notes: { writes } } : reply
}

/** A mistake in what a script gave is the script's. */
function placed<Result>({ place }: ScriptOutput, read: () => Result): Result {
  try {
    return read()
  } catch (error) {
    throw error instanceof Refused ? error : new Error(located(place, messageOf(error)))
  }
}
