// Loaded first by each process and thread under `npm run coverage`.
const Module = require('node:module')
const { takeCoverage } = require('node:v8')

// V8 does not count within code that comes from the command's cache, so its bundle is left to Node's own compiler.
const { _compile, load } = Module.prototype
Module.prototype.load = function (file) {
  if (file.endsWith('/dist/cli.cjs')) this._compile = _compile
  return load.call(this, file)
}

// The process for scripts is killed, and so cannot write its counts at its exit. It writes them before each answer.
if (process.send && process.argv[1]?.endsWith('/dist/script-host.js')) {
  const { send } = process
  process.send = (...args) => {
    takeCoverage()
    return send.apply(process, args)
  }
}
