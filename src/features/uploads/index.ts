import { defineFeature } from '../../engine/feature.js'
import { storages } from '../../storage/schema.js'
import { derivationUrl } from './derivations/derivation-url.js'
import { uploadsKind } from './uploads.js'

export const uploads = defineFeature({
  kinds: { uploads: uploadsKind },
  helpers: { derivationUrl },
  settings: { storages },
})
