// The control API. Callers take it with `import type`, so that they load no zod.
// A schema whose name begins with a capital has that name in openapi.json and in the package's types.

export * from './clock.js'
export * from './drafts.js'
export * from './entries.js'
export * from './explain.js'
export * from './force.js'
export * from './generate.js'
export * from './history.js'
export * from './holoserve.js'
export * from './operation.js'
export * from './pairs.js'
export * from './problem.js'
export * from './sandboxes.js'
export * from './server.js'
export * from './state.js'
export * from './verify.js'
