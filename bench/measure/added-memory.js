import { peakMemory, residentMemory } from '../system/memory.js'
import { verdict } from './verdict.js'

/** Judges how far a server's memory rises during one large transfer. */
export async function addedMemory(server, transfer) {
  const before = await residentMemory(server.process.pid)
  const peak = await peakMemory(server.process.pid, transfer)
  const measured = `${Math.round(peak - before)} MB (from ${Math.round(before)} to a peak of ${Math.round(peak)} MB)`
  return { verdicts: [verdict('adds under 100 MB', measured, peak - before < 100)] }
}
