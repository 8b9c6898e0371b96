import { relative } from 'node:path'
import type { GeneratedPair, SkippedRequest } from '../../api/index.js'
import { skipReasons } from '../../authoring/drafting/skips.js'
import { type DraftOptions, draftPairs, secretsOf } from '../../authoring/generate.js'
import { namedHost, namesHosts } from '../../authoring/hosts.js'
import { PairFolder } from '../../authoring/pair-folder.js'
import type { Secrets } from '../../authoring/secrets/secrets.js'
import { RequestPattern } from '../../language/match/request-pattern.js'
import { MockRequest } from '../../request/mock-request.js'
import { type Finding, isError, ProblemsError } from '../../source/problem.js'
import { withSlashes } from '../../system/confined-path.js'
import { HttpError } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { removeHandled, sortBucket } from './bucket.js'
import type { Handlers } from './handler.js'
import { isYes, optionalNumber, refuse } from './input.js'

export const generateHandlers = {
  async 'POST /bucket/generate'(call) {
    const { input, project } = call
    const isOnPath = pathFilter(input.path)
    const { handled, unhandled } = await sortBucket(call)
    const view = await call.transact((_, current) => current)
    const requests = unhandled.map(({ request }) => new MockRequest(request))
    const everyRequest = [...requests, ...handled.map(({ request }) => new MockRequest(request))]
    const seq = optionalNumber(input.seq)
    const chosen = requests[unhandled.findIndex((miss) => miss.seq === seq)]
    if (seq !== undefined && !chosen)
      throw new HttpError(404, `the bucket has no unhandled request with the seq ${seq}`)

    const objection = skipReasons(project)
    const wanted = requests.filter(isOnPath)
    const reasons = new Map(chosen || isYes(input.all) ? [] : wanted.map((request) => [request, objection(request)]))
    const secrets = secretsOf(everyRequest)
    const exact = isYes(input.exact)
    const hosts = new Set(everyRequest.filter((request) => !objection(request)).map(namedHost))
    const drafts = draftPairs(
      wanted.filter((request) => !reasons.get(request)),
      {
        view,
        exact,
        secrets,
        objection,
        withHost: hosts.size > 1 || namesHosts(view),
        describe: exact || wanted.length === 0 ? undefined : await describer(call.openapi),
      },
    )
    const folder = new PairFolder(project)
    const pairs = drafts
      .filter(({ members }) => !chosen || members.includes(chosen))
      .map(({ name, members, yaml, ...draft }): GeneratedPair => {
        const id = folder.claim(name)
        const file = withSlashes(relative(project.folders.root, `${folder.path}/${id}.yaml`))
        return { id, file, ...draft, requests: members.length, yaml }
      })
    const picked = input.ids === undefined ? pairs : withIds(pairs, input.ids)
    const written = isYes(input.write)
    if (written) {
      folder.write(picked)
      await removeHandled(call)
    }
    return { ok: true, written, pairs: picked, skipped: listSkipped(reasons, secrets) }
  },
} satisfies Partial<Handlers>

function pathFilter(path: string | undefined): (request: MockRequest) => boolean {
  const findings: Finding[] = []
  const pattern = new RequestPattern(path === undefined ? {} : { path }, [], (finding) => findings.push(finding))
  refuse(findings.filter(isError))
  return (request) => !!pattern.match(request)
}

function withIds(pairs: GeneratedPair[], list: string): GeneratedPair[] {
  const ids = list.split(',').filter(Boolean)
  const unknown = ids.find((id) => !pairs.some((pair) => pair.id === id))
  if (unknown) throw new HttpError(404, `no draft has the id "${unknown}", so nothing was written`)
  return pairs.filter(({ id }) => ids.includes(id))
}

async function describer(openapi: string | undefined): Promise<DraftOptions['describe']> {
  if (!openapi) return undefined
  const { responseSampler } = await import('../../import/openapi/sample-response.js')
  try {
    const sample = responseSampler(openapi)
    return ({ method, path }) => sample(method, path)
  } catch (error) {
    if (!(error instanceof ProblemsError)) throw error
    throw new HttpError(409, `the description has an error; mend it, or use --exact\n${error.message}`)
  }
}

function listSkipped(reasons: Map<MockRequest, string | undefined>, secrets: Secrets): SkippedRequest[] {
  const skipped = new Map<string, SkippedRequest>()
  for (const [{ method, path }, reason] of reasons) {
    if (!reason) continue
    const requests = (skipped.get(`${method} ${path}`)?.requests ?? 0) + 1
    skipped.set(`${method} ${path}`, { method, path: clip(secrets.maskText(path), 200), requests, reason })
  }
  return [...skipped.values()]
}
