import type { Project } from '../../engine/snapshot/project.js'
import type { Ranked } from '../../language/match/precedence.js'
import type { MockRequest } from '../../request/mock-request.js'
import { displayName } from '../../system/display-name.js'
import { clip } from '../../value/printable.js'
import type { ValueMap } from '../../value/value.js'
import { namedHost, namesHosts } from '../hosts.js'
import type { KnownValues } from '../secrets/known-values.js'
import type { Secrets } from '../secrets/secrets.js'
import { toYaml } from '../to-yaml.js'
import { type Captured, mentions } from './captured.js'
import { type Conversation, Conversations } from './conversation.js'
import { answeredType, mayGetAnotherType } from './negotiation.js'
import { RecordedFiles } from './recorded-files.js'
import { recordedName } from './recorded-path.js'

export interface ProxiedCall extends Captured {
  /** The pair that passed it on. */
  pair: Ranked
}

interface Recording {
  conversation: Conversation<ProxiedCall>
  files: RecordedFiles
  precedence: ValueMap
}

/** What one server has recorded. It keeps the calls, because a later one can change what earlier files must say. */
export class Recordings {
  readonly #conversations: Conversations<ProxiedCall>
  readonly #byConversation = new Map<Conversation<ProxiedCall>, Recording>()
  readonly #byId = new Map<string, Recording>()
  #withHost = false

  constructor(
    private readonly project: Project,
    private readonly secrets: Secrets,
    private readonly options: { keepsEveryAnswer: boolean; alert(message: string): void },
  ) {
    this.#conversations = new Conversations(secrets)
  }

  /** Gives the file, unless the call adds nothing, as when the same request is made twice at once. */
  add(call: ProxiedCall, times = 1): string | undefined {
    const conversation = this.#conversations.of(call)
    const earlier = this.#byConversation.get(conversation)
    if (earlier && (!earlier.files.exists || earlier.files.isEdited)) {
      this.#forget(conversation)
      return this.add(call, times)
    }
    const isNews = !earlier || this.options.keepsEveryAnswer
    if (isNews) conversation.add(call, this.secrets, times)
    const recording = earlier ?? this.#begin(conversation)
    try {
      this.#noticeHosts(conversation)
      this.#write(recording)
    } catch (error) {
      // Its body files are gone again.
      const last = conversation.runs.at(-1)
      if (!earlier) this.#forget(conversation)
      else if (last?.call === call) conversation.runs.pop()
      throw error
    }
    this.#byConversation.set(conversation, recording)
    this.#byId.set(recording.files.id, recording)
    return isNews ? displayName(recording.files.path) : undefined
  }

  /** Whether a recording matches a request for which it was not made, and to which the API may answer otherwise. */
  isTooWide(id: string, request: MockRequest): boolean {
    const recording = this.#byId.get(id)
    if (!recording) return false
    const { host, accepts, first } = recording.conversation
    const { accept } = request.headers
    const isOtherPath = (): boolean => {
      this.secrets.learnMessage(request.headers)
      return this.secrets.maskText(request.decodedPath) !== this.secrets.maskText(first.request.decodedPath)
    }
    const isWide =
      host !== namedHost(request) ||
      (request.path !== first.request.path && isOtherPath()) ||
      (!accepts.has(accept) && mayGetAnotherType(accept, first.request.headers.accept, answeredType(first.head)))
    return isWide && !recording.files.isEdited
  }

  /** Writes again, under new names if need be, whatever has values that have turned out to be secret. */
  purge(values: KnownValues): void {
    const calls = []
    for (const { conversation, files } of [...this.#byConversation.values()]) {
      if (!conversation.runs.some(({ call }) => mentions(call, values))) continue
      if (files.isEdited) {
        if (files.stillHolds(values))
          this.options.alert(
            `${displayName(files.path)} holds a credential, and is left as it is because it was edited`,
          )
        continue
      }
      if (files.exists) calls.push(...conversation.runs.map((run) => ({ ...run, accepts: conversation.accepts })))
      files.remove()
      this.#forget(conversation)
    }
    for (const { call, times, accepts } of calls.sort((a, b) => a.call.time - b.call.time)) {
      for (const accept of accepts) this.#conversations.of(call).accepts.add(accept)
      this.add(call, times)
    }
  }

  #begin(conversation: Conversation<ProxiedCall>): Recording {
    const { request, pair } = conversation.first
    const files = new RecordedFiles(this.project, recordedName(request, this.secrets))
    // Under --record-all, pairs that were there before may match too.
    const rivals = this.project.snapshot
      .candidates(request)
      .filter(({ id, pattern, responses }) => !this.#byId.has(id) && responses.fallback && pattern.match(request))
    const priority = Math.max(...[pair, ...rivals].map((rival) => priorityOver(rival, conversation.pattern)))
    return { conversation, files, precedence: priority > 0 ? { priority } : {} }
  }

  #noticeHosts({ host, first }: Conversation<ProxiedCall>): void {
    if (this.#withHost) return
    // Through the forward proxy, a recording without its host would answer for every other.
    const isOneOfMany = (): boolean => !!first.request.raw.isForwarded || namesHosts(this.project.snapshot)
    this.#withHost = this.#conversations.hostsDiffer || (host !== undefined && isOneOfMany())
    if (!this.#withHost) return
    for (const recording of this.#byConversation.values()) {
      if (recording.files.exists && !recording.files.isEdited) this.#write(recording)
    }
  }

  #write({ conversation, files, precedence }: Recording): void {
    const { method, path } = conversation.first.request
    const comment = `Recorded from ${method} ${clip(this.secrets.maskText(path), 200)}`
    files.write((saveBody) =>
      toYaml({ ...precedence, ...conversation.toPair(this.secrets, saveBody, { withHost: this.#withHost }) }, comment),
    )
  }

  #forget(conversation: Conversation<ProxiedCall>): void {
    this.#byId.delete(this.#byConversation.get(conversation)?.files.id ?? '')
    this.#byConversation.delete(conversation)
    this.#conversations.all.delete(conversation)
  }
}

/** A literal path is enough to win over most pairs that proxy. */
function priorityOver({ priority, runtime, pattern }: Ranked, own: ValueMap): number {
  const { kind } = pattern.path
  const isLiteral = typeof own.path === 'string' && own.params === undefined
  return runtime || kind === 'exact' || (!isLiteral && kind !== 'any') ? priority + 1 : priority
}
