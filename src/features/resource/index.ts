import * as z from 'zod'
import { defineFeature } from '../../engine/feature.js'
import { missingMounts } from './attachments/missing-mounts.js'
import { COLLECTIONS } from './collections/description.js'
import { notFoundOption } from './collections/not-found.js'
import { collectionSchema } from './collections/schema.js'
import { writesOption } from './collections/writes.js'
import { liveData } from './live-data.js'
import { resourceKind } from './resource.js'
import { unknownCollections } from './unknown-collections.js'

export const resource = defineFeature({
  kinds: { resource: resourceKind },
  options: { writes: writesOption, notFound: notFoundOption },
  settings: {
    [COLLECTIONS]: z
      .record(z.string(), collectionSchema.nullable())
      .describe('What is true of each collection, by name.'),
  },
  settingFolders: [COLLECTIONS],
  checkProject: (snapshot) => [...missingMounts(snapshot), ...unknownCollections(snapshot)],
  // A mount's `per` may look at the body.
  rootValues: { resources: { read: liveData, needsBody: true } },
})
