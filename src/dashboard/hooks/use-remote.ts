import { useEffect, useState } from 'preact/hooks'
import type { AnswerOf, InputArguments, OperationName } from '../../api/operations.js'
import { type CallArguments, textOf } from '../../client/transport.js'
import { messageOf } from '../../system/errors.js'
import { parseOwnJson } from '../../value/parse-json.js'
import type { Feed, Topic } from '../live/feed.js'
import { paced } from '../live/paced.js'

interface Remote<Value> {
  /** The last good answer. */
  value?: Value
  error?: string
}

/** An operation's answer, read again after each of these events and after each reconnection. */
export function useRemote<Name extends OperationName>(
  feed: Feed,
  name: Name | undefined,
  topics: Topic[],
  ...input: InputArguments<Name>
): Remote<AnswerOf<Name>> {
  const [remote, setRemote] = useState<Remote<AnswerOf<Name>> & { feed?: Feed; asked?: string }>({})
  const asked = JSON.stringify([name, input])
  useEffect(() => {
    if (name === undefined) return
    let isCurrent = true
    let last: { text: string; value: AnswerOf<Name> } | undefined
    const read = paced(async () => {
      if (!isCurrent) return
      let error: string | undefined
      try {
        const answer = await feed.api.open(name, ...(input as unknown as CallArguments<Name>))
        const text = await textOf(answer)
        // An unchanged answer stays the same object, so that nothing is worked out anew.
        if (last?.text !== text)
          last = {
            text,
            value: answer.header('content-type')?.includes('json') ? parseOwnJson(text) : (text as AnswerOf<Name>),
          }
      } catch (cause) {
        error = messageOf(cause)
      }
      if (isCurrent) setRemote({ feed, asked, value: last?.value, error })
    })
    const unsubscribe = feed.on(['hello', ...topics], read)
    read()
    return () => {
      isCurrent = false
      unsubscribe()
    }
  }, [feed, asked, topics.join()])
  return remote.feed === feed && remote.asked === asked ? remote : {}
}
