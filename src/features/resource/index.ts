import { defineFeature } from '../../engine/feature.js'
import { missingMounts } from './attachments/missing-mounts.js'
import { liveData } from './live-data.js'
import { resourceKind } from './resource.js'
import { unknownCollections } from './unknown-collections.js'

export const resource = defineFeature({
  kinds: { resource: resourceKind },
  checkProject: (snapshot) => [...missingMounts(snapshot), ...unknownCollections(snapshot)],
  // A mount's `per` may look at the body.
  rootValues: { resources: { read: liveData, needsBody: true } },
})
