import type { Clock, DraftCheck, DraftInput, DraftSaved, Drafts, Force, PairSource, Stored } from '../api/index.js'
import { toJson } from '../value/to-json.js'
import type { Call } from './transport.js'
import type { Documents } from './types.js'

export interface ForceOptions extends Omit<Force, 'pair' | 'json' | 'delay'> {
  json?: unknown
  /** Milliseconds, or text such as "800ms". It is added to the response's own delay. */
  delay?: number | string
}

export interface ForceControls {
  /**
   * Forces the answer of a pair, or of all that a pattern such as `pay/*` covers. Text names a response.
   *
   * @example
   * await mock.force('users/show', 'missing')
   * await mock.force('pay/*', { status: 503, times: 2 })
   */
  (pair: string, answer: string | ForceOptions): Promise<void>
  list(): Promise<Force[]>
  /** Ends the force that was given for this id or pattern, or all. */
  clear(pair?: string): Promise<void>
}

export interface ClockControls {
  get(): Promise<Clock>
  /** Stops the clock at this time. */
  set(time: string | number | Date): Promise<Clock>
  /** Takes milliseconds, or text such as "2h". */
  advance(by: number | string): Promise<Clock>
  reset(): Promise<Clock>
}

/** A draft is the whole new text of a pair file. */
export interface DraftControls {
  /** The text to begin with, for a pair's id or a file's name. */
  source(id: string): Promise<PairSource>
  check(draft: DraftInput): Promise<DraftCheck>
  /** Has this sandbox answer from the draft. */
  try(draft: DraftInput): Promise<Stored>
  /** Rejects if the file is no longer at the draft's `version`. */
  save(draft: DraftInput): Promise<DraftSaved>
  list(): Promise<Drafts>
  /** Stops trying the draft of this file or pair, or all. */
  clear(source?: string): Promise<void>
}

export function forceControls(call: Call): ForceControls {
  const force = async (pair: string, answer: string | ForceOptions): Promise<void> => {
    const options = typeof answer === 'string' ? { response: answer } : answer
    await call('POST /force', { ...options, pair })
  }
  return Object.assign(force, {
    list: () => call('GET /force'),
    clear: async (pair?: string) => void (await call('DELETE /force', { pair })),
  })
}

export function clockControls(call: Call): ClockControls {
  return {
    get: () => call('GET /clock'),
    set: (time) => call('PUT /clock', { set: typeof time === 'object' ? time.toJSON() : time }),
    advance: (by) => call('PUT /clock', { advance: by }),
    reset: () => call('DELETE /clock'),
  }
}

export function draftControls(call: Call): DraftControls {
  return {
    source: (id) => call('GET /sources/*id', { id }),
    check: (draft) => call('POST /drafts/check', draft),
    try: (draft) => call('POST /drafts/try', draft),
    save: (draft) => call('POST /drafts/save', draft),
    list: () => call('GET /drafts'),
    clear: async (source) => void (await call('DELETE /drafts', { source })),
  }
}

export function documents<Given, Held>(call: Call, kind: 'pairs' | 'fixtures'): Documents<Given, Held> {
  const named = (id: string): { id: string } => {
    if (id === '') throw new TypeError('an id cannot be empty')
    return { id }
  }
  return {
    list: async () => (await call(`GET /${kind}`)) as Record<string, Held>,
    get: async (id) => (await call(`GET /${kind}/*id`, named(id))) as Held,
    async put(id, value) {
      const isYaml = kind === 'pairs' && typeof value === 'string'
      const document = { format: isYaml ? 'yaml' : 'json', content: isYaml ? value : toJson(value) } as const
      await call(`PUT /${kind}/*id`, named(id), { document })
    },
    delete: async (id) =>
      void (await (id === undefined ? call(`DELETE /${kind}`) : call(`DELETE /${kind}/*id`, named(id)))),
  }
}
