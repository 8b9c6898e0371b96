#!/usr/bin/env node
// This folder is CommonJS, because starting Node's module loader would add a tenth to every command.
require('../dist/cli.cjs').main(process.argv.slice(2))
