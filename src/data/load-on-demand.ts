import { createRequire } from 'node:module'

/** Where the build has put each package that is loaded here. */
declare const VENDOR_FILES: Record<string, string> | undefined

/** Loads a heavy package at first use, in code that cannot wait for `import()`. */
export function loadOnDemand<Module>(name: string): () => Module {
  let loaded: Module | undefined
  return () => {
    loaded ??= createRequire(import.meta.url)(
      (typeof VENDOR_FILES === 'object' && VENDOR_FILES[name]) || name,
    ) as Module
    return loaded
  }
}
