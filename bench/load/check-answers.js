import { isDeepStrictEqual } from 'node:util'
import { send } from './send.js'

export function isAnswerTo({ status, json, firstLine }, answer) {
  if (answer.status !== status) return false
  if (json === undefined) return answer.text.split('\n')[0] === firstLine
  try {
    return /^application\/json/.test(answer.headers['content-type']) && isDeepStrictEqual(JSON.parse(answer.text), json)
  } catch {
    return false
  }
}

export function wrongAnswer(request, answer) {
  const expected = `${request.status} ${request.firstLine ?? JSON.stringify(request.json)}`
  return `${request.method} ${request.path} should answer ${expected}, not ${answer.status} ${answer.text.slice(0, 400)}`
}

/** Checks the answers to 25 of the requests, evenly spread from the first to the last. */
export async function checkAnswers({ name, url }, requests) {
  for (let step = 0; step <= 24; step++) {
    const request = requests[Math.round((step / 24) * (requests.length - 1))]
    const answer = await send(url, request)
    if (!isAnswerTo(request, answer)) throw new Error(`${name}: ${wrongAnswer(request, answer)}`)
  }
}
