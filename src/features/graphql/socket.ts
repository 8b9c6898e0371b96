import type { IncomingMessage } from 'node:http'
import { createParser } from 'eventsource-parser'
import { type WebSocket, WebSocketServer } from 'ws'
import type { Ask, CarryingExchange } from '../../engine/hooks/carrier.js'
import { textReply } from '../../engine/respond/fixed-reply.js'
import { headerOf } from '../../engine/respond/headers.js'
import type { Reply } from '../../engine/respond/responder.js'
import { messageOf } from '../../system/errors.js'
import { stringifyJson } from '../../value/stringify-json.js'
import { child, isMap, isScalar, mapOf, type Value, type ValueMap } from '../../value/value.js'
import type { CarriedAnswer } from './carried.js'
import { jsonIn, resultOf } from './carried.js'
import { EVENT_STREAM } from './framing.js'

/** The subprotocol of the graphql-ws package. */
const CURRENT = 'graphql-transport-ws'
/** That of subscriptions-transport-ws, which has other names for three messages. */
const LEGACY = 'graphql-ws'

export function acceptSocket({ incoming, upgrade, services }: CarryingExchange, ask: Ask): Reply | undefined {
  if (!upgrade) return textReply(426, 'connect with a WebSocket client over HTTP/1.1\n')
  const server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: services.maxBody,
    allowSynchronousEvents: false,
    handleProtocols: (offered) => (offered.has(CURRENT) ? CURRENT : LEGACY),
  })
  server.handleUpgrade(incoming as IncomingMessage, upgrade.socket, upgrade.head, (client) => {
    const session = new Session(client, ask)
    const leave = (): void => client.close(1001, 'the server is shutting down')
    services.signal.addEventListener('abort', leave)
    client.on('message', (data) => session.receive(jsonIn(String(data)) ?? {}))
    client.on('error', () => client.terminate())
    client.on('close', () => {
      services.signal.removeEventListener('abort', leave)
      session.stopAll()
    })
  })
  return undefined
}

class Session {
  readonly #running = new Map<string, AbortController>()
  /** Set by connection_init. */
  #headers: Record<string, string> | undefined

  constructor(
    private readonly client: WebSocket,
    private readonly ask: Ask,
  ) {}

  receive({ type, id, payload }: ValueMap): void {
    switch (type) {
      case 'connection_init':
        if (this.#headers) this.client.close(4429, 'Too many initialisation requests')
        this.#headers = { ...headersIn(payload), ...headersIn(child(payload, 'headers')), accept: EVENT_STREAM.type }
        void this.#send({ type: 'connection_ack' })
        break
      case 'ping':
        void this.#send({ type: 'pong', payload })
        break
      case 'pong':
        break
      case 'subscribe':
      case 'start':
        if (!this.#headers) this.client.close(4401, 'Unauthorized')
        else if (typeof id !== 'string' || !isMap(payload))
          this.client.close(4400, 'An operation needs an id and a payload')
        else if (this.#running.has(id)) this.client.close(4409, 'A subscriber for this id already exists')
        else void this.#run(id, payload)
        break
      case 'complete':
      case 'stop':
        this.#running.get(String(id))?.abort()
        this.#running.delete(String(id))
        break
      case 'connection_terminate':
        this.client.close(1000)
        break
      default:
        this.client.close(4400, 'Invalid message received')
    }
  }

  stopAll(): void {
    for (const operation of this.#running.values()) operation.abort()
  }

  async #run(id: string, payload: ValueMap): Promise<void> {
    const operation = new AbortController()
    const { signal } = operation
    const isLegacy = this.client.protocol === LEGACY
    this.#running.set(id, operation)
    let errors: Value | undefined
    try {
      const answer = await this.ask({ json: stringifyJson(payload), headers: this.#headers }, signal)
      for await (const result of resultsOf(answer)) {
        if (!('data' in result)) errors = result.errors
        if (errors || signal.aborted) break
        await this.#send({ id, type: isLegacy ? 'data' : 'next', payload: result })
      }
    } catch (error) {
      errors = [{ message: messageOf(error) }]
    }
    if (signal.aborted) return
    this.#running.delete(id)
    operation.abort()
    await this.#send(
      errors ? { id, type: 'error', payload: isLegacy ? child(errors, 0) : errors } : { id, type: 'complete' },
    )
  }

  /** Resolves once the message is written, so that a slow reader holds back an endless subscription. */
  #send(message: Record<string, Value | undefined>): Promise<void> {
    return new Promise((resolve) => this.client.send(stringifyJson(message), () => resolve()))
  }
}

/** A browser cannot set a WebSocket's headers, so clients send credentials as connection parameters. */
function headersIn(parameters: Value | undefined): Record<string, string> {
  const entries = Object.entries(isMap(parameters) ? parameters : {})
  return mapOf(
    entries.flatMap(([name, value]) =>
      isScalar(value) && value !== null && /^[\w-]+$/.test(name) && !/[\r\n\0]/.test(String(value))
        ? [[name.toLowerCase(), String(value)] as const]
        : [],
    ),
  )
}

async function* resultsOf(answer: CarriedAnswer): AsyncGenerator<ValueMap> {
  if (answer.status >= 300 || !headerOf(answer.headers, 'content-type')?.startsWith(EVENT_STREAM.type)) {
    yield await resultOf(answer)
    return
  }
  const results: ValueMap[] = []
  const parser = createParser({ onEvent: ({ data }) => results.push(...[jsonIn(data) ?? []].flat()) })
  const decoder = new TextDecoder()
  for await (const chunk of answer.body) {
    parser.feed(decoder.decode(chunk, { stream: true }))
    yield* results.splice(0)
  }
}
