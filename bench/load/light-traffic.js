import { send } from './send.js'

/** Sends 100 requests a second, spread over `requests`, until `stop()`, which gives the counts. */
export function lightTraffic(url, requests, isRight) {
  const outcomes = []
  const timer = setInterval(() => {
    const request = requests[(outcomes.length * 7919) % requests.length]
    outcomes.push(
      send(url, request).then(
        (answer) => isRight(request, answer),
        () => false,
      ),
    )
  }, 10)
  return {
    async stop() {
      clearInterval(timer)
      return { sent: outcomes.length, failed: (await Promise.all(outcomes)).filter((right) => !right).length }
    },
  }
}
