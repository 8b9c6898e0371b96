import { once } from 'node:events'
import type { AnswerOf, InputOf } from '../api/operations.js'
import { parseOwnJson } from '../value/parse-json.js'
import { stringifyJson } from '../value/stringify-json.js'
import { print, printJson } from './output.js'
import { ask, connected, type RemoteFlags } from './remote.js'

/** Prints the answer to a control call: as it came with --json, else for people. */
export async function report<Answer>(
  flags: RemoteFlags,
  call: Promise<Answer>,
  forPeople: (answer: Answer) => void | Promise<void>,
): Promise<Answer> {
  const answer = await call
  if (flags.json) printJson(answer)
  else await forPeople(answer)
  return answer
}

type Log = 'GET /history' | 'GET /bucket'

/** The same for history and bucket, which may be vast: JSON is printed as it comes, and people get no bodies. */
export async function reportEntries<Name extends Log>(
  flags: RemoteFlags,
  name: Name,
  filter: InputOf<Name>,
  forPeople: (entries: AnswerOf<Name>) => void,
): Promise<void> {
  if (!flags.json) return forPeople((await ask<Log>(flags, name, { ...filter, brief: true })) as AnswerOf<Name>)
  let opening = '['
  await connected(flags, async (transport) => {
    for await (const json of transport.lines(name, filter)) {
      const text = stringifyJson(parseOwnJson(json), '  ').replaceAll('\n', '\n  ')
      if (!process.stdout.write(`${opening}\n  ${text}`)) await once(process.stdout, 'drain')
      opening = ','
    }
  })
  print(opening === '[' ? '[]' : '\n]')
}
