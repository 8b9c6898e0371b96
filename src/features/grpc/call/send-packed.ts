import { once } from 'node:events'
import type { ProtocolCall } from '../../../engine/hooks/protocol.js'
import type { CompiledResponse } from '../../../engine/respond/compile-response.js'
import { firstPart } from '../../../engine/respond/faults.js'
import { type Chunks, throttled } from '../../../engine/respond/send.js'
import type { CallWriter } from '../wire/call-writer.js'

/** Sends packed messages as they come, under the response's throttle and fault. */
export async function sendPacked(
  packed: Chunks,
  { fault, throttle }: CompiledResponse,
  { call, writer }: { call: ProtocolCall; writer: CallWriter },
): Promise<void> {
  let chunks = fault === 'truncate' ? firstPart(packed, undefined) : packed
  if (throttle) chunks = throttled(chunks, throttle, call.signal)
  for await (const chunk of chunks) {
    call.signal.throwIfAborted()
    // A deadline may end the call between two messages.
    if (writer.isOver) return
    writer.write(typeof chunk === 'string' ? Buffer.from(chunk) : chunk)
    await drained(call)
  }
}

/** A client that does not read must not fill the memory. */
export async function drained(call: ProtocolCall): Promise<void> {
  const carrier = 'stream' in call.outgoing ? call.outgoing.stream : call.outgoing
  if (carrier.writableNeedDrain) await once(carrier, 'drain', { signal: call.signal })
}
