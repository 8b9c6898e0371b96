// Lets a test import() from src/. The others go without, because a loader adds half a second to a process.
import { register as addHooks } from 'node:module'
import { register } from 'tsx/esm/api'

register()

if (process.env.COVERAGE_NODE_OPTIONS) addHooks('../../scripts/coverage/keep-transformed.js', import.meta.url)
