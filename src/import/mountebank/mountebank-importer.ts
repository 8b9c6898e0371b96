import { dirname } from 'node:path'
import { pairFileName } from '../../authoring/endpoint.js'
import { slug } from '../../authoring/file-names.js'
import { jsonFormat } from '../../source/json-format.js'
import { ProblemsError } from '../../source/problem.js'
import { dataOf, parseSource } from '../../source/source-file.js'
import { messageOf } from '../../system/errors.js'
import { deepEqual } from '../../value/compare.js'
import { parseJson } from '../../value/parse-json.js'
import { asList, child, stringsIn, type Value, type ValueMap } from '../../value/value.js'
import { BodyFiles } from '../conversion/body-files.js'
import { Omissions } from '../conversion/omissions.js'
import { Reach } from '../conversion/reach.js'
import { Section } from '../conversion/section.js'
import { StateKeys } from '../conversion/state-keys.js'
import { attempt, unsupported } from '../conversion/unsupported.js'
import { type ConvertedPair, writeInOrder } from '../conversion/write-in-order.js'
import type { ImportOutput } from '../import-output.js'
import type { Importer } from '../importer.js'
import { Behaviors } from './behaviors.js'
import { fixedResponse, type Imposter, responsesOf } from './convert-responses.js'
import { expandIncludes } from './expand-includes.js'
import { requestsFor } from './predicates.js'

interface Shared {
  behaviors: Behaviors
  omissions: Omissions
  output: ImportOutput
  turns: StateKeys
}

interface Converted {
  section: Section
  name: string
  stubs: ConvertedPair[]
  fallback: ConvertedPair
}

const LABELS = ['name', 'description', 'comment', '_comment', '_links', 'matches']
const SERVER_KEYS = [
  'recordRequests',
  'numberOfRequests',
  'requests',
  'host',
  'key',
  'cert',
  'ca',
  'mutualAuth',
  'rejectUnauthorized',
  'allowCORS',
]

export const mountebankImporter: Importer = {
  format: 'mountebank',

  parse(path, text) {
    const hasTags = text.includes('<%') && /^\s*(<%|\{\s*"(imposters|protocol|port|name|stubs)")/.test(text)
    if (!/\.ejs$/i.test(path) && !(hasTags && /"(imposters|stubs)"\s*:/.test(text))) return undefined
    const expanded = expandIncludes(path, text)
    try {
      return expandedJson(path, expanded)
    } catch (error) {
      const code = /<%.{0,60}/.exec(expanded)?.[0]
      const cause = code
        ? `its code, such as "${code}", is not run; import what "mb save" writes instead`
        : causeOf(error)
      throw new Error(`${path} is not JSON once its includes are read: ${cause}`)
    }
  },

  recognises: ({ data }) => Array.isArray(child(data, 'imposters')) || isImposter(data),

  convert({ path, data = null }, output) {
    const omissions = new Omissions(output)
    const root = new Section(data, path, omissions)
    const behaviors = new Behaviors(new BodyFiles(dirname(path), output), output)
    const shared = { behaviors, omissions, output, turns: new StateKeys('turn') }
    const sections = root.has('imposters') ? root.sections('imposters') : [root]
    const imposters = sections.flatMap(
      (section) => output.unlessBroken(path, () => convertImposter(section, shared)) ?? [],
    )
    if (imposters.length + output.broken.length === 0) throw new Error(`${path} has no HTTP imposter`)
    root.omitUnread()
    writeInOrder(onOnePort(imposters), output)
    omissions.finish()
    output.notes.push(
      'As in mountebank, a request that no stub takes is answered, by "default-response". Delete that pair to see misses.',
    )
  },
}

/** As for a .json file, comments and trailing commas may stay. */
function expandedJson(path: string, text: string): Value {
  try {
    return parseJson(text)
  } catch {
    return dataOf(parseSource(path, text, jsonFormat))
  }
}

/** Includes shift the lines, so the place is given by its text. */
function causeOf(error: unknown): string {
  const [problem] = error instanceof ProblemsError ? error.problems : []
  return problem ? `${problem.message}, in the line: ${problem.source.trim()}` : messageOf(error)
}

function isImposter(data: Value | undefined): boolean {
  return (
    typeof child(data, 'protocol') === 'string' &&
    ['stubs', 'port', 'defaultResponse'].some((key) => child(data, key) !== undefined)
  )
}

function convertImposter(section: Section, shared: Shared): Converted | undefined {
  const [protocol, port] = [section.text('protocol') ?? section.fail('protocol', 'is missing'), section.text('port')]
  if (!/^https?$/.test(protocol)) {
    section.ignore()
    return section.omit('protocol', `an imposter for "${protocol}" is not imported`)
  }
  section.ignore(...LABELS, ...SERVER_KEYS)
  if (port)
    section.omit('port', `it is no part of a project; serve with --port ${port}${protocol === 'https' ? ' --tls' : ''}`)
  const imposter = { defaults: section.section('defaultResponse'), behaviors: shared.behaviors }
  const stubs = section.sections('stubs').flatMap((stub) => {
    const pairs = shared.output.unlessBroken(stub.file, () =>
      attempt(
        () => convertStub(stub, imposter, shared),
        (reason) => stub.omit('', `the stub is left out: ${reason}`),
      ),
    )
    if (!pairs) stub.ignore()
    return pairs ?? []
  })
  const response = fixedResponse(imposter.defaults, imposter.defaults).finish()
  // A last stub that takes every request is the imposter's real default.
  const last = deepEqual(stubs.at(-1)?.request ?? null, {}) ? stubs.pop() : undefined
  const fallback = { request: {}, rest: { response: { status: 200, ...response } }, ...last, name: 'default-response' }
  return { section, name: slug(section.text('name') ?? `port ${port ?? ''}`), stubs, fallback }
}

function convertStub(stub: Section, imposter: Imposter, { omissions, turns }: Shared): ConvertedPair[] {
  stub.ignore(...LABELS)
  const label = LABELS.slice(0, 4)
    .map((key) => stub.peek(key))
    .find((value) => typeof value === 'string')
  const { requests, name, rest, comment } = omissions.during(() => {
    if (
      [...stringsIn([stub.peek('predicates') ?? null, stub.peek('responses') ?? null])].some((text) =>
        /<%.*%>/s.test(text),
      )
    ) {
      stub.omit('', 'an EJS tag is code, which is not run, so it stays as text')
    }
    const requests = requestsFor(stub.sections('predicates'))
    const name = nameOf(requests[0] ?? unsupported('no request can match it'))
    return { requests, name, rest: responsesOf(stub, imposter, () => turns.freshKey(name)) }
  })
  return requests.map((request) => ({ name, description: label, request, rest, comment }))
}

function nameOf({ method, path }: ValueMap): string {
  const text =
    typeof path === 'string' ? path : [...stringsIn(asList(path))].filter((part) => !/^\$\w+$/.test(part)).join('/')
  const words = text
    .replace(/\\\w|\[[^\]]*\]|\{[^}]*\}/g, '')
    .split('/')
    .filter((part) => /\w/.test(part))
  return pairFileName(typeof method === 'string' ? method : 'any', `/${words.join('/')}`)
}

/** Imposters share the one port. One that would compete with an earlier one gets a host name of its own. */
function onOnePort(imposters: Converted[]): ConvertedPair[] {
  const [apart, together]: [ConvertedPair[], ConvertedPair[]] = [[], []]
  const taken: Reach[] = []
  for (const [index, { section, name, stubs, fallback }] of imposters.entries()) {
    const reaches = stubs.map(({ request }) => new Reach(request))
    const inFolder = (pair: ConvertedPair): ConvertedPair =>
      imposters.length > 1 ? { ...pair, name: `${name}/${pair.name}` } : pair
    if (reaches.some((reach) => taken.some((other) => reach.overlaps(other)))) {
      const host = `port-${section.text('port') ?? index}.localhost`
      section.omit(
        '',
        `its stubs compete with those of an earlier imposter, so it answers under the host name "${host}"`,
      )
      apart.push(...[...stubs, fallback].map((pair) => inFolder({ ...pair, request: { host, ...pair.request } })))
      continue
    }
    if (index > 0 && !deepEqual(fallback.rest, imposters[0]?.fallback.rest))
      section.omit('defaultResponse', "imposters share one port, and the first one's default")
    taken.push(...reaches)
    together.push(...stubs.map(inFolder))
  }
  return [...apart, ...together, ...imposters.slice(0, 1).map(({ fallback }) => fallback)]
}
