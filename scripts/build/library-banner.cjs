// The build puts this before the library, for test runners that play a browser with jsdom or happy-dom.
const playsBrowser = typeof document !== 'undefined'

/** The global object outside a test's own context, where the runner gives it one, as Jest does. */
const outside = playsBrowser ? require('node:vm').runInThisContext('globalThis') : globalThis

// Node's own modules refuse what such a runner puts in the place of these. bundles.js lists those that are read here.
// biome-ignore lint/correctness/noUnusedVariables: the bundle uses it
const nodeGlobals = playsBrowser ? originalGlobals() : globalThis

// Vitest gives packages jsdom's Uint8Array, of which no Buffer is an instance, and they then refuse Node's bytes.
if (playsBrowser && !(Buffer.alloc(0) instanceof outside.Uint8Array)) {
  Object.defineProperty(outside.Uint8Array, Symbol.hasInstance, {
    configurable: true,
    value(value) {
      const isNodes = this === outside.Uint8Array && require('node:util').types.isUint8Array(value)
      return isNodes || Function.prototype[Symbol.hasInstance].call(this, value)
    },
  })
}

function originalGlobals() {
  const { atob, btoa } = require('node:buffer')
  const { URL, URLSearchParams } = require('node:url')
  const { TextDecoder, TextEncoder, transferableAbortController } = require('node:util')
  const { fetch, queueMicrotask, structuredClone } = outside
  // Node exports neither class.
  const controller = transferableAbortController()
  return {
    ...require('node:timers'),
    ...{ atob, btoa, URL, URLSearchParams, TextDecoder, TextEncoder, fetch, queueMicrotask, structuredClone },
    AbortController: controller.constructor,
    AbortSignal: controller.signal.constructor,
    crypto: require('node:crypto').webcrypto,
    MessageChannel: require('node:worker_threads').MessageChannel,
    performance: require('node:perf_hooks').performance,
  }
}

/**
 * In a test's own context, packages would get their builds for browsers, and none of Node's globals. So the server
 * comes from a second copy of this file, which runs outside. The client stays, since its results must be of the test's
 * own classes. Each copy calls this with its way to the server, and is given the one to use.
 */
// biome-ignore lint/correctness/noUnusedVariables: the bundle uses it
function outsideTestContext(own) {
  if (module.handOver) return module.handOver(own)
  if (outside.Object === Object) return own
  const { createRequire } = outside.process.getBuiltinModule('node:module')
  let theirs
  const given = {
    module: { handOver: (server) => (theirs = server) },
    require: createRequire(__filename),
    __filename,
    __dirname,
    // A test's changes to its environment are made in a copy.
    process: new Proxy(outside.process, { get: (real, key) => (key === 'env' ? process.env : real[key]) }),
  }
  const source = require('node:fs').readFileSync(__filename, 'utf8')
  require('node:vm').compileFunction(source, Object.keys(given), { filename: __filename })(...Object.values(given))
  return theirs
}
