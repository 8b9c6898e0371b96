import { parseDuration } from '../../data/units.js'
import type { Path } from '../../data/value.js'
import type { EventDefinition } from '../../pair/schema/streams.js'
import type { Scene } from '../../request/scene.js'
import type { Render } from '../../template/expression.js'
import { compileDelay } from '../delay.js'
import { compileHead } from '../head.js'
import { mergeHeaders, withoutHeaders } from '../headers.js'
import type { ResponseKind } from '../responder.js'
import type { ResponseTools } from '../response-tools.js'
import { compileData } from './compile-data.js'
import { Playlist, type Step } from './playlist.js'

interface EventStep extends Step {
  id: Render | undefined
}

export const eventsResponse: ResponseKind = (definition, tools) => {
  const steps = (definition.events ?? []).map((event, index) => compileEvent(event, ['events', index], tools))
  const playlist = new Playlist(steps, definition.repeat)
  const head = compileHead(definition, tools, 'text/event-stream')
  return {
    async serve(exchange) {
      const { status, headers: written } = head(exchange.scene)
      const headers = mergeHeaders({ 'Cache-Control': 'no-cache' }, written)
      const first = resumePoint(steps, exchange.scene)
      // An EventSource reconnects whenever a stream ends, until it is answered 204.
      if (first > 0 && status === 200 && playlist.endsBefore(first))
        return { status: 204, headers: withoutHeaders(headers, ['content-type']) }
      return { status, headers, body: playlist.play(exchange, first) }
    },
  }
}

function resumePoint(steps: EventStep[], scene: Scene): number {
  const sent = scene.request.headers['last-event-id']
  if (!sent) return 0
  // Browsers send the id as UTF-8, and Node reads headers as Latin-1.
  const spellings = [sent, Buffer.from(sent, 'latin1').toString()]
  return steps.findIndex(({ id }) => id && spellings.includes(id(scene).trim())) + 1
}

function compileEvent(written: EventDefinition, at: Path, tools: ResponseTools): EventStep {
  const oneLine = (key: 'event' | 'id'): Render | undefined => {
    if (written[key] === undefined) return undefined
    const render = tools.text(written[key], [...at, key])
    return (scene) => render(scene).replace(/[\r\n\0]+/g, ' ')
  }
  const [event, id] = [oneLine('event'), oneLine('id')]
  const comment = written.comment === undefined ? undefined : tools.text(written.comment, [...at, 'comment'])
  // Clients drop an event that has no data line.
  const hasData = written.data !== undefined || event !== undefined
  const data = hasData ? compileData(written.data ?? '', [...at, 'data'], tools) : undefined
  const retry = parseDuration(written.retry)
  const retryLine = retry === undefined ? '' : `retry: ${Math.round(retry)}\n`
  return {
    id,
    delay: compileDelay(written.delay, [...at, 'delay'], tools),
    render: (scene) =>
      `${field('', comment?.(scene))}${retryLine}${field('event', event?.(scene))}${field('id', id?.(scene))}${field('data', data?.(scene))}\n`,
  }
}

/** Every line of the text gets the field's name, so that none can pass for another field. */
function field(name: string, text: string | undefined): string {
  return (text?.split(/\r\n|\r|\n/) ?? []).map((line) => `${name}: ${line}\n`).join('')
}
