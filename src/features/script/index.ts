import { z } from 'zod'
import { defineFeature } from '../../engine/feature.js'
import { HelperFile } from './helper-file.js'
import { SCRIPTS_FOLDER, scriptKind } from './script-kind.js'

/** A project's own code: scripts that give a response, and template helpers. */
export const script = defineFeature({
  kinds: { script: scriptKind },
  folders: [SCRIPTS_FOLDER],
  settings: { helpers: z.string().min(1).describe('A module whose exported functions are template helpers.') },
  helpers: () => new HelperFile(),
})
