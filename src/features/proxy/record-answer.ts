import { headerOf } from '../../engine/respond/headers.js'
import type { Exchange, Reply } from '../../engine/respond/responder.js'
import { carriesBody } from '../../engine/respond/send.js'
import { Tap } from '../../engine/respond/tap.js'
import type { Headers } from '../../store/entries.js'
import type { UpstreamAnswer } from './upstream/answer.js'
import type { RequestSource } from './upstream/request-source.js'

interface Recording {
  /** As the pair should have them. */
  headers: Headers
  sent: RequestSource | undefined
}

/** Gives the body to send, which under --record is recorded as it passes. */
export async function recordedBody(
  answer: UpstreamAnswer,
  { headers, sent }: Recording,
  exchange: Exchange,
): Promise<UpstreamAnswer['body']> {
  const { context, services, pair } = exchange
  const { record } = services
  if (!record) return answer.body
  const { status, reason, trailers } = answer
  const head: Reply = { status, reason, headers, trailers }
  const tap = new Tap(services.maxBody)
  const finish = async (): Promise<void> =>
    record({ request: context.request, head, pair, body: !sent || (await sent.isKept) ? tap.bytes : undefined })
  // Where trailers may follow, the client waits for more than the last byte.
  const length = Number((trailers ? undefined : headerOf(headers, 'content-length')) ?? Number.POSITIVE_INFINITY)
  if (length === 0 || !carriesBody(context.request.method, status)) {
    await finish()
    return answer.body
  }
  // The pair is written before the client has its last byte, so that the client's next request finds it.
  async function* recorded(): AsyncGenerator<Buffer> {
    for await (const chunk of answer.body) {
      tap.add(chunk)
      if (tap.size === length) await finish()
      yield chunk
    }
    if (tap.size !== length) await finish()
  }
  return recorded()
}
