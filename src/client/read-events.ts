import { createParser } from 'eventsource-parser'
import type { LiveEvent } from '../api/index.js'
import { parseOwnJson } from '../value/parse-json.js'
import type { Incoming } from './platform.js'
import { textsOf } from './transport.js'

/** Reads the answer of `GET /events`. A stream that breaks counts as ended. */
export async function* readEvents(
  answer: Pick<Incoming, 'chunks'>,
  parse: (json: string) => unknown = parseOwnJson,
): AsyncGenerator<LiveEvent> {
  const events: LiveEvent[] = []
  const parser = createParser({
    onEvent: ({ event, data }) => events.push({ name: event, data: parse(data) } as LiveEvent),
  })
  try {
    for await (const text of textsOf(answer)) {
      parser.feed(text)
      yield* events.splice(0)
    }
  } catch {}
}
