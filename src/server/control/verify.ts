import type { Verification } from '../../api/index.js'
import { DEFAULT } from '../../api/names.js'
import type { CheckedInput } from '../../api/operations.js'
import { sleep } from '../../engine/respond/delay.js'
import { ProjectAccess } from '../../engine/respond/project-access.js'
import type { View } from '../../engine/snapshot/snapshot.js'
import {
  type Evidence,
  type Expectation,
  inOrder,
  judge,
  needsEntries,
  type Traffic,
  tally,
} from '../../engine/verify/verify.js'
import { judgeOrder } from '../../engine/verify/verify-order.js'
import { withStrays } from '../../engine/verify/verify-strays.js'
import { RequestPattern } from '../../language/match/request-pattern.js'
import { resolveImports } from '../../language/pair/imports.js'
import { type Finding, isError } from '../../source/problem.js'
import { callsOf } from '../../store/call-counts.js'
import type { SandboxData } from '../../store/sandbox-data.js'
import { startOf } from '../../store/sandbox-start.js'
import { DEFAULT_SANDBOX, type LogQuery } from '../../store/store.js'
import { HttpError } from '../../system/errors.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'
import { parseDuration } from '../../value/units.js'
import type { ValueMap } from '../../value/value.js'
import { coverageOf } from '../coverage/coverage.js'
import type { ControlCall, Handlers } from './handler.js'
import { isYes, optionalNumber, refuse, refuseAny } from './input.js'
import { OK } from './replies.js'

type Input = CheckedInput<'POST /verify'>

const RECHECK_MS = 20
/** How far back the default sandbox is searched for calls that have lost their way. */
const MOST_STRAYS_WEIGHED = 500

function expectationOf(asked: Input, data: SandboxData, view: View): Expectation {
  const { pair, response, request } = asked
  const bucketEmpty = isYes(asked.bucket_empty)
  const [times, atLeast, atMost] = [asked.times, asked.at_least, asked.at_most].map(optionalNumber)
  const min = bucketEmpty ? 0 : (times ?? atLeast ?? (atMost === undefined ? 1 : 0))
  const max = bucketEmpty ? 0 : (times ?? atMost ?? Number.POSITIVE_INFINITY)
  refuseAny({
    'give "pair", "request" or "bucket_empty"': !bucketEmpty && pair === undefined && !request,
    '"bucket_empty" goes with "within" alone':
      bucketEmpty && (pair ?? request ?? times ?? atLeast ?? atMost) !== undefined,
    '"response" needs "pair"': response !== undefined && pair === undefined,
    'give "times", or "at_least" and "at_most", but not both': times !== undefined && (atLeast ?? atMost) !== undefined,
    '"at_least" is above "at_most"': min > max,
  })
  if (pair !== undefined) checkNames(pair, response, data, view)
  const subject = [
    pair && `of "${pair}"`,
    response && `with the response "${response}"`,
    request && `matching ${quoted(request)}`,
  ]
  return {
    pair,
    response,
    pattern: request === undefined ? undefined : patternOf(request as ValueMap, view),
    bucketEmpty,
    min,
    max,
    subject: subject.filter(Boolean).join(' '),
    verdicts: new Map(),
  }
}

function stepsOf({ in_order: steps = [], within: _, ...others }: Input, data: SandboxData, view: View): Expectation[] {
  refuseAny({
    '"in_order" goes with "within" alone': Object.keys(others).length > 0,
    'an order takes at least one step': steps.length === 0,
    'each step of an order needs "pair" or "request"': steps.some(
      (step) => typeof step !== 'string' && (step.pair ?? step.request) === undefined,
    ),
  })
  return steps.map((step) => expectationOf(typeof step === 'string' ? { pair: step } : step, data, view))
}

/** A mistyped name must not pass as "never called". */
function checkNames(id: string, response: string | undefined, data: SandboxData, view: View): void {
  const pair = view.pairs.get(id)
  if (!pair && !data.calls.has(id))
    throw new HttpError(404, `there is no pair "${id}"${didYouMean(id, view.pairs.keys())}`)
  const names = [DEFAULT, ...(pair?.responses.conditionals ?? []).map(({ name }) => name)]
  if (response === undefined || names.includes(response) || callsOf(data.calls, id, response) > 0) return
  throw new HttpError(404, `the pair "${id}" has no response "${response}"${didYouMean(response, names)}`)
}

function patternOf(written: ValueMap, view: View): RequestPattern {
  const findings: Finding[] = []
  const report = (finding: Finding): void => void findings.push(finding)
  const project = new ProjectAccess(view.parts, true)
  const pattern = new RequestPattern(
    resolveImports(written, [], { fixture: (path) => project.fixture(path), report }),
    [],
    report,
    { project },
  )
  refuse(findings.filter(isError))
  return pattern
}

async function gather(
  call: ControlCall,
  { pair = '', response }: Expectation,
  withEntries: boolean,
): Promise<Evidence> {
  const counted = await call.transact(({ calls, clearedCalls }, view) => ({
    exactCount: callsOf(calls, pair, response) - callsOf(clearedCalls, pair, response),
    pairPattern: view.pairs.get(pair)?.pattern,
  }))
  return { ...counted, ...(await trafficOf(call, call.sandbox, withEntries ? {} : { limit: 0 })) }
}

async function trafficOf({ store }: ControlCall, sandbox: string, query: LogQuery = {}): Promise<Traffic> {
  const [history, bucket] = await Promise.all([
    store.read(sandbox, 'history', query),
    store.read(sandbox, 'bucket', query),
  ])
  return { history, bucket }
}

/** Waits until the calls so far settle a check, or `within` has passed. */
async function awaitCalls(call: ControlCall<Input>, isSettled: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + (parseDuration(call.input.within) ?? 0)
  let hasNews = true
  const unsubscribe = call.store.subscribe(({ sandbox }) => {
    hasNews ||= sandbox === call.sandbox
  })
  try {
    while (performance.now() < deadline) {
      if (hasNews) {
        hasNews = false
        if (await isSettled()) return
      }
      await sleep(Math.max(0, Math.min(RECHECK_MS, deadline - performance.now())), call.signal)
    }
  } finally {
    unsubscribe()
  }
}

/** Looks for calls that are missing here in the default sandbox, among those since this sandbox began. */
async function blameDefault(call: ControlCall, verdict: Verification, missing: Expectation): Promise<Verification> {
  if (call.sandbox === DEFAULT_SANDBOX) return verdict
  const { start, pairPattern } = await call.transact((data, view) => ({
    start: startOf(data),
    pairPattern: view.pairs.get(missing.pair ?? '')?.pattern,
  }))
  const entries = inOrder(await trafficOf(call, DEFAULT_SANDBOX, { limit: MOST_STRAYS_WEIGHED }))
  return withStrays(
    verdict,
    missing,
    pairPattern,
    entries.filter(({ time }) => time >= start),
  )
}

async function verifyCount(call: ControlCall<Input>): Promise<Verification> {
  const expectation = await call.transact((data, view) => expectationOf(call.input, data, view))
  const { min, max } = expectation
  // A bound from above alone takes the whole time.
  await awaitCalls(call, async () => {
    const { count } = await tally(expectation, await gather(call, expectation, needsEntries(expectation)))
    return count > max || (min > 0 && count >= min)
  })
  const first = await judge(expectation, await gather(call, expectation, needsEntries(expectation)))
  const verdict =
    first.ok || needsEntries(expectation) ? first : await judge(expectation, await gather(call, expectation, true))
  return verdict.count < min ? blameDefault(call, verdict, expectation) : verdict
}

async function verifyOrder(call: ControlCall<Input>): Promise<Verification> {
  const steps = await call.transact((data, view) => stepsOf(call.input, data, view))
  const look = async (): Promise<Verification> => judgeOrder(steps, await trafficOf(call, call.sandbox))
  await awaitCalls(call, async () => (await look()).ok)
  const verdict = await look()
  const missing = steps[verdict.count]
  return missing ? blameDefault(call, verdict, missing) : verdict
}

export const verifyHandlers = {
  'POST /verify': (call) => (call.input.in_order ? verifyOrder(call) : verifyCount(call)),
  async 'GET /coverage'({ store, transact, input }) {
    const served = await store.served()
    return transact((data, view) => coverageOf({ view, data, served }, isYes(input.details)))
  },
  'DELETE /coverage': ({ store }) => store.forgetServed().then(() => OK),
} satisfies Partial<Handlers>
