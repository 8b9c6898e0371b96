import { relative } from 'node:path'
import type { GeneratedPair, SkippedRequest } from '../../api/index.js'
import type { CheckedInput } from '../../api/operations.js'
import { skipReasons } from '../../authoring/drafting/skips.js'
import { draftPairs, secretsOf } from '../../authoring/generate.js'
import { namedHost, namesHosts } from '../../authoring/hosts.js'
import { PairFolder } from '../../authoring/pair-folder.js'
import type { Secrets } from '../../authoring/secrets/secrets.js'
import { writeDrafts } from '../../authoring/write-drafts.js'
import { RequestPattern } from '../../language/match/request-pattern.js'
import type { Description } from '../../openapi/load-description.js'
import { MockRequest } from '../../request/mock-request.js'
import { type Finding, isError, ProblemsError } from '../../source/problem.js'
import { withSlashes } from '../../system/confined-path.js'
import { HttpError } from '../../system/errors.js'
import { clip } from '../../value/printable.js'
import { removeHandled, sortBucket } from './bucket.js'
import type { ControlCall, Handlers } from './handler.js'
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
    const open = wanted.filter((request) => !reasons.get(request))
    const description =
      exact || (wanted.length === 0 && !call.stateful && !isYes(input.stateful))
        ? undefined
        : await descriptionOf(call.openapi)
    const place = { view, secrets, description, withHost: hosts.size > 1 || namesHosts(view), isWanted: isOnPath }
    const { collectionsAmong, obstacleIn, resourceDrafts } = await import('./generate-resources.js')
    const obstacle = obstacleIn(project)
    const isStateful = remembers(call, obstacle)
    const { drafts: resources = [], strays = [] } = isStateful ? await resourceDrafts(call, open, place) : {}
    const covered = new Set(resources.flatMap(({ members }) => members))
    const describe =
      description && (await import('../../import/openapi/sample-response.js')).responseSampler(description)
    const others = draftPairs(
      [...open, ...strays].filter((request) => !covered.has(request)),
      {
        ...place,
        exact,
        objection,
        tables: resources.flatMap(({ table }) => table ?? []),
        describe: describe && (({ method, path }) => describe(method, path)),
      },
    )
    const folder = new PairFolder(project)
    const pairs = [...resources, ...others]
      .filter(({ members }) => !chosen || members.includes(chosen))
      .map(({ name, members, yaml, addsTo, files = [], table: _, ...draft }): GeneratedPair => {
        const about = { ...draft, requests: members.length, yaml }
        if (addsTo) return { id: `seeds/${name}`, file: addsTo, ...about, appends: true }
        const id = folder.claim(name)
        const file = withSlashes(relative(project.folders.root, `${folder.path}/${id}.yaml`))
        return { id, file, ...about, ...(files.length > 0 && { files }) }
      })
    const picked = input.ids === undefined ? pairs : withIds(pairs, input.ids)
    const written = isYes(input.write)
    if (written) {
      await writeDrafts(project.folders.root, picked, (own) => {
        // The pairs would not load without their collections.
        if (isStateful) project.rescan(true)
        folder.write(own)
      })
      if (isStateful) project.rescan(true)
      await removeHandled(call)
    }
    const collections = isStateful || exact || chosen || obstacle ? [] : collectionsAmong(open, place)
    return {
      ok: true,
      written,
      pairs: picked,
      skipped: listSkipped(reasons, secrets),
      ...(collections.length > 0 && { collections }),
    }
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

/** What the server was started with gives way to `exact`, and to a project that has no place for collections. */
function remembers(
  { input, stateful }: ControlCall<CheckedInput<'POST /bucket/generate'>>,
  obstacle: string | undefined,
): boolean {
  const cause = isYes(input.exact) ? '"exact" and "stateful" contradict each other' : obstacle
  if (cause && isYes(input.stateful)) throw new HttpError(400, cause)
  return !cause && (input.stateful === undefined ? stateful : isYes(input.stateful))
}

async function descriptionOf(openapi: string | undefined): Promise<Description | undefined> {
  if (!openapi) return undefined
  const { loadDescription } = await import('../../openapi/load-description.js')
  try {
    return loadDescription(openapi)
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
