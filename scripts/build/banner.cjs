// The build puts this before each CommonJS bundle.
// biome-ignore lint/correctness/noUnusedVariables: it takes the place of import.meta.url
const moduleUrl = require('node:url').pathToFileURL(__filename).href

// A test runner with a module system of its own, such as Jest, cannot require a package of ES modules. Node can.
// biome-ignore lint/suspicious/noGlobalAssign: it is this module's own parameter
require = ((ownRequire) => (name) => {
  try {
    return ownRequire(name)
  } catch (error) {
    if (error?.name !== 'SyntaxError' && !/ERR_REQUIRE_ESM|MODULE_NOT_FOUND/.test(error?.code)) throw error
    const { Module } = ownRequire('node:module')
    const parent = Object.assign(new Module(__filename), {
      filename: __filename,
      paths: Module._nodeModulePaths(__dirname),
    })
    return Module._load(name, parent)
  }
})(require)
