// Tests take the library from here, since Node would look for a static import of dist/ before the build has run.
import './current-build.js'

export const library = await import('../../dist/index.js')

export const { connect, middleware, start } = library
