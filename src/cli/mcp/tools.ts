import * as z from 'zod'
import { ExplainInput, Force, forceInput, generateInput } from '../../api/index.js'
import type { Client } from '../../client/client.js'
import type { StateValue } from '../../client/types.js'
import { isError } from '../../source/problem.js'
import { UsageError } from '../../system/errors.js'
import { isMap, mapValues } from '../../value/value.js'
import { type RemoteFlags, withClient } from '../remote.js'

export interface Tool {
  description: string
  input: z.ZodObject
  readOnly?: boolean
  run(input: Record<string, unknown>, server: RemoteFlags): Promise<unknown>
}

/** A tool that acts on one sandbox of the running server. */
function remote<Shape extends z.ZodRawShape>(tool: {
  description: string
  readOnly?: boolean
  input: Shape
  run(client: Client, input: z.output<z.ZodObject<Shape>>): Promise<unknown>
}): Tool {
  const sandbox = z.string().optional().describe('The id of the sandbox to act on')
  return {
    ...tool,
    input: z.strictObject({ ...tool.input, sandbox }),
    run: (input, server) => withClient(server, (client) => tool.run(client, input as z.output<z.ZodObject<Shape>>)),
  }
}

const text = (about: string) => z.string().optional().describe(about)
const flag = (about: string) => z.boolean().optional().describe(about)
const whole = (about: string) => z.number().int().min(0).optional().describe(about)

/** An agent sends JSON, so it needs no second spelling of true. */
const asFlag = (field: z.ZodOptional<z.ZodType>) => flag(field.unwrap().description ?? '')

const DEFAULT_LIMIT = 20
const LONGEST_TEXT = 1000
const LONGEST_LIST = 50

const range = {
  limit: whole(`Only the newest so many; ${DEFAULT_LIMIT} unless given`),
  since: whole('Only entries with a higher seq'),
  full: flag('Leaves long texts and lists uncut'),
}

/** One large body would fill an agent's context. */
function shortened(value: unknown): unknown {
  if (typeof value === 'string' && value.length > LONGEST_TEXT)
    return `${value.slice(0, LONGEST_TEXT)}… (${value.length} characters in all)`
  if (!Array.isArray(value)) return isMap(value) ? mapValues(value, shortened) : value
  const rest = value.length > LONGEST_LIST ? [`… (${value.length} items in all)`] : []
  return [...value.slice(0, LONGEST_LIST).map(shortened), ...rest]
}

export const TOOLS: Record<string, Tool> = {
  history: remote({
    description: 'The requests that pairs answered, oldest first, each with its pair, response and bodies.',
    readOnly: true,
    input: { pair: text('Only calls of this pair'), ...range },
    async run(client, { full, limit = DEFAULT_LIMIT, ...filter }) {
      const calls = await client.history({ ...filter, limit, exactNumbers: true })
      return full ? calls : calls.map(shortened)
    },
  }),
  bucket: remote({
    description:
      'The requests that no pair answered, oldest first, each with the nearest pairs and why they did not match.',
    readOnly: true,
    input: range,
    async run(client, { full, since, limit = DEFAULT_LIMIT }) {
      const entries = await client.bucket({ since, limit, exactNumbers: true })
      // The other fields repeat the request in Holoserve's spelling.
      const misses = entries.map(({ seq, time, operation, request, near_misses }) => ({
        seq,
        time,
        operation,
        request,
        near_misses,
      }))
      return full ? misses : misses.map(shortened)
    },
  }),
  explain: remote({
    description: 'Which pair and response would answer a request, and why others would not. It sends nothing.',
    readOnly: true,
    input: ExplainInput.shape,
    async run(client, request) {
      await client.reload()
      return client.explain(request)
    },
  }),
  check: {
    description: "The errors and warnings in the project's files, with file and line. It needs no running server.",
    readOnly: true,
    input: z.strictObject({}),
    async run(_, { config }) {
      const { checkProject } = await import('../../server/check-project.js')
      const { pairs, problems } = await checkProject({ config })
      return { ok: !problems.some(isError), pairs, problems }
    },
  },
  state: remote({
    description:
      'Gives the state, which selects among responses, after any changes: first clear, then preset, then set.',
    input: {
      set: z.record(z.string(), z.unknown()).optional().describe('Values to merge in; null unsets a key'),
      preset: text("The name of one of the config file's presets"),
      clear: flag('Empties the state'),
    },
    async run(client, { set, preset, clear }) {
      const warnings: string[] = []
      if (clear) await client.state.clear()
      if (preset !== undefined) warnings.push(...(await client.state.use(preset)).warnings)
      if (set) warnings.push(...(await client.state.set(set as Record<string, StateValue | null>)).warnings)
      return { state: await client.state.get(), warnings }
    },
  }),
  force: remote({
    description:
      "Forces a pair's answer without editing a file, or with clear ends that. It gives the forces in effect; without arguments it only lists them.",
    input: {
      ...Force.partial().shape,
      delay: forceInput.shape.delay,
      clear: flag('Ends the force for pair, or all forces'),
    },
    async run(client, { pair, clear, ...answer }) {
      const hasAnswer = Object.keys(answer).length > 0
      if (clear && hasAnswer) throw new UsageError('"clear" goes with "pair" alone')
      if (clear) await client.force.clear(pair)
      else if (pair !== undefined || hasAnswer) await client.reload().then(() => client.force(pair ?? '', answer))
      return client.force.list()
    },
  }),
  pairs: remote({
    description:
      'Lists the pairs in brief, or gives the one with an id. With yaml it sets a runtime pair, and with delete it hides a pair; both last until a reset, and change no file.',
    input: {
      id: text('The pair'),
      yaml: text(
        'The pair as YAML or JSON, such as {request: {method: GET, path: /ping}, response: {json: {ok: true}}}',
      ),
      delete: flag('Removes or hides the pair'),
    },
    async run(client, { id, yaml, delete: removes }) {
      if (id === undefined && (yaml !== undefined || removes)) throw new UsageError('"yaml" and "delete" need "id"')
      if (yaml !== undefined && removes) throw new UsageError('give "yaml" or "delete", but not both')
      await client.reload()
      if (id === undefined) return client.catalog()
      if (yaml === undefined && !removes) return client.pairs.get(id)
      await (yaml === undefined ? client.pairs.delete(id) : client.pairs.put(id, yaml))
      return { ok: true }
    },
  }),
  generate: remote({
    description:
      "Drafts pairs, as YAML, for the bucket's requests. Only with write does it add them to the project's files.",
    input: {
      write: asFlag(generateInput.shape.write),
      path: generateInput.shape.path,
      exact: asFlag(generateInput.shape.exact),
      all: asFlag(generateInput.shape.all),
      stateful: asFlag(generateInput.shape.stateful),
    },
    async run(client, options) {
      const skipped: unknown[] = []
      const pairs = await client.generate({ ...options, onSkip: (request) => skipped.push(request) })
      return { written: options.write ?? false, pairs, skipped }
    },
  }),
}
