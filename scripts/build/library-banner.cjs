// The build puts this before the library, after banner.cjs.
// jsdom and happy-dom replace or remove these globals, and Node's own modules refuse the replacements.
// The library reads them from here; `NODE_GLOBALS` in bundles.js lists them.
// biome-ignore lint/correctness/noUnusedVariables: the bundle uses it
const nodeGlobals = (() => {
  if (typeof document === 'undefined') return globalThis
  // Jest would give a package's build for browsers, and run it without Node's globals.
  // biome-ignore lint/suspicious/noGlobalAssign: it is this module's own parameter
  require = requireByNode
  // The one way to Node's class that is not the global.
  const controller = require('node:util').transferableAbortController()
  const { Buffer, atob, btoa } = require('node:buffer')
  const { URL, URLSearchParams } = require('node:url')
  const { TextDecoder, TextEncoder } = require('node:util')
  // Under Jest, this is the global object outside the test's.
  const { fetch, queueMicrotask, structuredClone } = require('node:vm').runInThisContext('globalThis')
  return {
    ...require('node:timers'),
    ...{ atob, btoa, URL, URLSearchParams, TextDecoder, TextEncoder },
    ...{ fetch, queueMicrotask, structuredClone },
    AbortController: controller.constructor,
    AbortSignal: controller.signal.constructor,
    crypto: require('node:crypto').webcrypto,
    MessageChannel: require('node:worker_threads').MessageChannel,
    performance: require('node:perf_hooks').performance,
    Uint8Array: Object.getPrototypeOf(Buffer),
  }
})()
