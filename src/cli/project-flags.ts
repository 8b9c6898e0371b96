import { switchFlag, textFlag } from './command.js'

export const PROJECT_FLAGS = {
  'pair-files': {
    alias: ['p', 'd'],
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Pair files or globs, in the place of fixtures/pairs',
  },
  'fixture-files': {
    alias: 'f',
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Data files or globs, in the place of fixtures/data',
  },
  templates: { alias: 't', ...textFlag('The folder of templates') },
  'merge-lists': switchFlag('Merge lists in responses item by item, as Holoserve does'),
} as const

export const DIR_POSITIONAL = { type: 'string', describe: 'The mock project', defaultDescription: '.' } as const
