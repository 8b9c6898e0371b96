// One declaration file that needs no package. The source infers the types of pair definitions from their zod schema,
// so here those are written out from the JSON Schema, which also gives each key its description.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { generateDtsBundle } from 'dts-bundle-generator'

const SCRATCH = 'dist/declarations'
const TYPE_NAMES = { pair: 'PairDefinition', request: 'RequestPattern', response: 'ResponseDefinition' }

function typeOf(schema) {
  if (schema.$ref) return TYPE_NAMES[schema.$ref.split('/').at(-1)]
  const choices = schema.anyOf ?? schema.allOf ?? (Array.isArray(schema.type) && schema.type.map((type) => ({ type })))
  if (choices) return [...new Set(choices.map(typeOf))].join(' | ')
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(' | ')
  if (schema.type === 'array')
    return Array.isArray(schema.items) ? `[${schema.items.map(typeOf)}]` : `Array<${typeOf(schema.items ?? {})}>`
  if (schema.type !== 'object') return schema.type === 'integer' ? 'number' : (schema.type ?? 'unknown')
  if (!schema.properties) return `Record<string, ${typeOf(schema.additionalProperties)}>`
  const members = Object.entries(schema.properties).map(([key, member]) => {
    const comment = member.description ? `/** ${member.description.replaceAll('*/', '* /')} */\n` : ''
    return `${comment}${key}${schema.required?.includes(key) ? '' : '?'}: ${typeOf(member)}`
  })
  // The client sends a RegExp as $regex.
  return `{\n${members.join('\n')}\n[extension: \`x-\${string}\`]: unknown\n}${schema.properties.$regex ? ' | RegExp' : ''}`
}

export function declarations({ definitions }) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = `--noEmit false --declaration --emitDeclarationOnly --stripInternal --noCheck --rootDir src --outDir ${SCRATCH}`
  execFileSync(process.execPath, [tsc, ...flags.split(' ')], { stdio: 'inherit' })
  const written = Object.entries(TYPE_NAMES).map(([id, name]) => `export type ${name} = ${typeOf(definitions[id])}\n`)
  writeFileSync(`${SCRATCH}/pair/schema/definitions.d.ts`, written.join(''))
  // The client parses answers with JSON.parse, so its callers never meet an ExactNumber.
  const values = `${SCRATCH}/data/value.d.ts`
  writeFileSync(values, readFileSync(values, 'utf8').replace('number | ExactNumber', 'number'))
  const entry = {
    filePath: `${SCRATCH}/index.d.ts`,
    noCheck: true,
    output: { noBanner: true, exportReferencedTypes: false },
  }
  const [text] = generateDtsBundle([entry], { preferredConfigPath: 'tsconfig.json' })
  rmSync(SCRATCH, { recursive: true })
  // Client is exported as a type only, which the bundler does not keep.
  const typesOnly = text.replace('export declare class Client', 'export type { Client };\ndeclare class Client')
  return `/// <reference lib="esnext.disposable" />\n${typesOnly}`
}
