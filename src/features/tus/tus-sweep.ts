import { placesOf } from '../../storage/places.js'
import type { Sweep } from '../../storage/sweeper.js'
import { hasExpired, readUpload } from './tus-upload.js'

export const TUS_SWEEP: Sweep = {
  what: 'tus uploads',
  below: [],
  async visit(folder, id, services) {
    const seen = await readUpload(folder, id)
    if (seen && hasExpired(seen)) {
      await placesOf(services).locks.holdIfIdle(seen.file, async () => {
        const upload = await readUpload(folder, id)
        if (upload && hasExpired(upload)) await upload.file.removeWithInfo()
      })
    }
    return seen && seen.expiresAt === undefined ? 'finished' : undefined
  },
}
