import type { Awaitable } from '../data/awaitable.js'
import type { ValueMap } from '../data/value.js'
import type { Scene } from '../request/scene.js'
import { type StateChanges, withStateChanged } from '../store/change-state.js'
import type { Exchange } from './responder.js'
import type { Transitions } from './transitions.js'

/**
 * One atomic step for something that happens after the response was chosen, such as a WebSocket message.
 * `render` sees the new state and the `extra` names. If it fails, the state is put back.
 */
export function transitionAndRender<Rendered>(
  exchange: Exchange,
  extra: ValueMap,
  transitions: Transitions | undefined,
  render: (scene: Scene) => Rendered,
): Awaitable<{ changes: StateChanges | undefined; rendered: Rendered }> {
  return exchange.transact(({ state }) => {
    const scene = { ...exchange.scene, state, extra }
    const changes = transitions?.(scene)
    return { changes, rendered: withStateChanged(state, changes, () => render(scene)) }
  })
}
