import { installFeatures } from '../engine/hooks/install-features.js'
import type { ProjectOptions } from '../engine/snapshot/project.js'
import { Project } from '../engine/snapshot/project.js'
import { FEATURES } from './features.js'

// Whatever reads pairs comes through here, so the language is complete before it is used.
installFeatures(FEATURES)

/** Loads a project, in the language with all of its features. */
export function openProject(options: ProjectOptions): Project {
  return new Project(options)
}

export { pairFileJsonSchema } from '../language/pair/schema/json-schema.js'
