#!/usr/bin/env node
import { createRequire } from 'node:module'

// Through require, because an import would first scan the whole bundle for its exports.
await createRequire(import.meta.url)('../dist/cli.cjs').main(process.argv.slice(2))
