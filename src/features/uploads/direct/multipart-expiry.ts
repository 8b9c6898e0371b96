import { isId } from '../../../storage/new-id.js'
import { placesOf } from '../../../storage/places.js'
import { INFO, type StoredPath } from '../../../storage/stored-path.js'
import type { Sweep } from '../../../storage/sweeper.js'

export const MULTIPART_FOLDER = 'multipart'

/** One moment by the real clock and by the sandbox's. Whichever comes first ends the upload. */
export interface Expiry {
  expires_at: number
  expires_at_in_sandbox: number
}

export function expiryAfter(milliseconds: number, sandboxTime: number): Expiry {
  return { expires_at: Date.now() + milliseconds, expires_at_in_sandbox: sandboxTime + milliseconds }
}

export function hasExpired(expiry: Expiry, sandboxTime = Number.NEGATIVE_INFINITY): boolean {
  return expiry.expires_at < Date.now() || expiry.expires_at_in_sandbox < sandboxTime
}

export async function removeWithParts(upload: StoredPath): Promise<void> {
  await upload.withEnding(INFO).remove()
  for (const name of await upload.list()) await upload.below(name).remove()
  await upload.remove()
}

export const MULTIPART_SWEEP: Sweep = {
  what: 'uploads in parts',
  below: [MULTIPART_FOLDER],
  async visit(folder, id, services) {
    const upload = folder.below(id)
    const expiry = isId(id) ? await upload.readInfo<Expiry>() : undefined
    if (expiry && hasExpired(expiry)) await placesOf(services).locks.holdIfIdle(upload, () => removeWithParts(upload))
    return undefined
  },
}
