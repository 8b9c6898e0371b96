import { readFileSync } from 'node:fs'
import { METHODS } from 'node:http'
import { relative, resolve } from 'node:path'
import type { Project } from '../../engine/snapshot/project.js'
import { RequestPattern } from '../../language/match/request-pattern.js'
import type { MockRequest } from '../../request/mock-request.js'
import { isError } from '../../source/problem.js'
import { withSlashes } from '../../system/confined-path.js'
import { orNothing } from '../../system/errors.js'
import type { Value } from '../../value/value.js'
import { endpointOf, pairFileName } from '../endpoint.js'
import { bodyText } from '../secrets/body-text.js'

const BROWSERS_OWN =
  /^\/(favicon[\w-]*\.(ico|png|svg)|apple-touch-icon[\w-]*\.png|browserconfig\.xml|\.well-known\/(appspecific\/.*|traffic-advice))$|\.([cm]?js|css)\.map$/

// A broken file cannot be parsed, so these read it as text, and forgive a misspelt key or a lost colon.
const PATH = /\b(?:p[ath]{2,4}s?|url)["']?\s*:?\s*["']?(\/(?:\{[\w-]+\}|[^\s"',{}?#])*)/gi
const PATH_REGEX = /\bpath["']?:\s*\{?\s*["']?\$regex["']?:\s*(?:'([^'\n]*)'|"([^"\n]*)"|(\S+))/g
const METHOD = /\bmethod["']?\s*:\s*(\[[^\]]*\]|["']?[\w-]+)/g
const MOUNT = /\b(resource|tus|uploads)["']?\s*:/

/** Gives a function that says why a request should get no pair, if it should not. */
export function skipReasons(project: Project): (request: MockRequest) => string | undefined {
  const { folders, snapshot } = project
  const files = new Set(snapshot.problems.filter(isError).map(({ file }) => resolve(file)))
  const broken = [...files].flatMap((path) => {
    const id = folders.pairs.map((source) => source.idOf(path)).find(Boolean)
    if (id === undefined && project.owns(path)) return []
    return [{ file: withSlashes(relative(folders.root, path)), isMeantFor: purposeOf(textOf(path), id) }]
  })
  return (request) => {
    const { method, headers, path } = request
    if (method === 'OPTIONS' && headers.origin && headers['access-control-request-method'])
      return "it is a browser's CORS preflight; see --cors"
    if ((method === 'GET' || method === 'HEAD') && BROWSERS_OWN.test(path)) return 'browsers ask for it on their own'
    const meant = broken.find(({ isMeantFor }) => isMeantFor(request))
    return meant && `${meant.file} is meant for it but has an error, and a new pair would hide it once it is mended`
  }
}

function textOf(path: string): string {
  return orNothing(() => bodyText(readFileSync(path), undefined))?.text.replace(/^\s*#.*/gm, '') ?? ''
}

function purposeOf(text: string, id: string | undefined): (request: MockRequest) => boolean {
  const paths: Value[] = [
    ...[...text.matchAll(PATH)].map(([, path = '']) => path),
    ...[...text.matchAll(PATH_REGEX)].map(([, single, double, bare]) => ({
      $regex: single ?? double?.replaceAll('\\\\', '\\') ?? bare ?? '',
    })),
  ]
  if (paths.length === 0) return ({ method, path }) => pairFileName(method, endpointOf(path).path) === id
  const methods = [...text.matchAll(METHOD)].flatMap(([, names = '']) => names.toUpperCase().match(/[\w-]+/g) ?? [])
  const areKnown = methods.length >= paths.length && methods.every((method) => METHODS.includes(method))
  const patterns = paths.map(
    (path) =>
      new RequestPattern({ path, ...(areKnown ? { method: methods } : {}) }, [], () => {}, {
        depth: typeof path === 'string' && MOUNT.test(text) ? Number.POSITIVE_INFINITY : 0,
      }),
  )
  return (request) => patterns.some((pattern) => pattern.match(request))
}
