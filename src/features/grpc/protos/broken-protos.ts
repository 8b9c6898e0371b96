import type { Problem } from '../../../api/index.js'
import type { Snapshot } from '../../../engine/snapshot/snapshot.js'
import { messageOf } from '../../../system/errors.js'
import { ProtoMistake } from './link.js'
import { protoFolderOf } from './proto-folder.js'

/** Warnings for the .proto files with a mistake that no pair has run into. It parses them all, which serving never does. */
export function brokenProtos({ parts, problems }: Snapshot): Problem[] {
  const protos = protoFolderOf(parts).current()
  const sound = new Set<string>()
  const found = new Map<string, Problem>()
  for (const name of protos.files.stamps.keys()) {
    try {
      if (!sound.has(name)) for (const each of protos.linked(name).parsed.keys()) sound.add(each)
    } catch (error) {
      const whole = messageOf(error)
      if (problems.some(({ message }) => message.includes(whole))) continue
      const { file = name, line = 1, reason = whole } = error instanceof ProtoMistake ? error : {}
      const place = { file: `fixtures/protos/${file}`, line, column: 1, source: '' }
      found.set(whole, { ...place, severity: 'warning', message: reason })
    }
  }
  return [...found.values()]
}
