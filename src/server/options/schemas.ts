import { z } from 'zod'
import { INSTALLED } from '../../engine/feature.js'
import { anyMap, anyValue, count, oneOrMany, section, size } from '../../value/schema.js'
import { timeOf } from '../../value/time.js'
import { mapOf, mapValues } from '../../value/value.js'
import type { OptionTypes } from './definitions.js'
import { keyOf, OPTION_LIST } from './definitions.js'
import '../../features/open-project.js'

const someText = z.string().min(1)
const origin = z
  .string()
  .regex(/^(\*|null|[\w+.-]+:\/\/[^/]+\/?)$/, 'should be * or an origin such as https://app.example')

const SCHEMAS: Record<keyof OptionTypes, z.ZodType> = {
  switch: z.boolean(),
  text: someText,
  texts: oneOrMany(someText),
  path: someText,
  pathOrOff: z
    .union([someText, z.boolean()])
    .refine((value) => value !== true, 'should be the path of a file, or false'),
  paths: oneOrMany(someText),
  port: count.max(65535),
  count,
  few: count.max(1000),
  status: z.number().int().min(400).max(599),
  size,
  seed: z.union([z.string(), z.number()]),
  time: z
    .union([z.string(), z.number()])
    .refine((now) => !Number.isNaN(timeOf(now)), 'should be a time such as 2030-01-31T12:00:00Z'),
  origins: z.union([z.boolean(), oneOrMany(origin)]),
  state: anyMap,
  variables: anyMap,
  presets: z.record(z.string(), anyMap),
}

function shape(spell: (name: string) => string): Record<string, z.ZodType> {
  return mapOf(OPTION_LIST.map(([name, { type, about }]) => [spell(name), SCHEMAS[type].describe(`${about}.`)]))
}

export function librarySchema(): z.ZodType {
  return section({
    ...shape((name) => name),
    dir: someText,
    config: z.union([someText, z.boolean()]),
    pairs: z.union([anyMap, z.array(anyValue)]),
    fixtures: anyMap,
  })
}

export function configSchema(): z.ZodType {
  return section({
    $schema: z.string().describe('For editors; mockctl ignores it.'),
    dir: someText.describe("The mock project; this file's folder unless given."),
    ...shape(keyOf),
    ...mapOf(INSTALLED.flatMap(({ settings = {} }) => Object.entries(settings))),
  })
}

/** The JSON Schema of mockctl.yaml, for editors. Any value may also be text that reads the environment. */
export function configJsonSchema(): object {
  const { properties = {}, ...rest } = z.toJSONSchema(configSchema(), { target: 'draft-7', io: 'input' })
  const orVariable = (schema: z.core.JSONSchema._JSONSchema): object => ({
    description: typeof schema === 'object' ? schema.description : undefined,
    anyOf: [schema, { type: 'string', pattern: '\\$\\{' }],
  })
  return {
    ...rest,
    title: 'mockctl.yaml',
    properties: mapValues(properties, orVariable),
    patternProperties: { '^x-': {} },
  }
}
