// Writes the library's types as one file that needs no package but Node's own types, and those of each integration.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { generateDtsBundle } from 'dts-bundle-generator'
import { transformSync } from 'esbuild'
import { compile } from 'json-schema-to-typescript'

const SCRATCH = 'dist/declarations'
const TYPE_NAMES = { pair: 'PairDefinition', request: 'RequestPattern', response: 'ResponseDefinition' }

/** Features add their keys at run time, so the types of pairs come from the JSON Schema, which has them all. */
async function pairTypes() {
  const text = readFileSync('dist/pair.schema.json', 'utf8')
  const { definitions } = JSON.parse(text, (key, schema) => (key === 'properties' ? schema : forTypeScript(schema)))
  for (const [id, title] of Object.entries(TYPE_NAMES)) definitions[id].title = title
  const options = { bannerComment: '', format: false, additionalProperties: false, ignoreMinAndMaxItems: true }
  const types = await compile({ ...definitions.pair, definitions }, TYPE_NAMES.pair, options)
  return types.replaceAll('anyExtension?:', `[extension: \`x-\${string}\`]:`)
}

function forTypeScript(schema) {
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) return schema
  if (Object.keys(schema).every((key) => key === 'description')) return { ...schema, tsType: 'unknown' }
  if (!schema.patternProperties) return schema
  const { patternProperties: _, ...rest } = schema
  const map = { ...rest, properties: { ...schema.properties, anyExtension: { tsType: 'unknown' } } }
  // The client sends a RegExp as $regex.
  return schema.properties.$regex ? { anyOf: [map, { tsType: 'RegExp' }] } : map
}

/** Written out, so that an editor shows each option's description. */
async function optionTypes() {
  const { code } = transformSync(readFileSync('src/server/options/definitions.ts', 'utf8'), { loader: 'ts' })
  const { OPTION_LIST } = await import(`data:text/javascript,${encodeURIComponent(code)}`)
  const members = OPTION_LIST.map(([name, { type, about }]) => `/** ${about}. */\n${name}?: OptionTypes['${type}']`)
  return `import type { OptionTypes } from './definitions.js'\nexport interface SharedOptions {\n${members.join('\n')}\n}\n`
}

export async function writeDeclarations(integrations) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const flags = `--noEmit false --declaration --emitDeclarationOnly --stripInternal --noCheck --rootDir src --outDir ${SCRATCH}`
  execFileSync(process.execPath, [tsc, ...flags.split(' ')], { stdio: 'inherit' })
  const read = (name) => readFileSync(`${SCRATCH}/${name}.d.ts`, 'utf8')
  const write = (name, text) => writeFileSync(`${SCRATCH}/${name}.d.ts`, text)
  write('api/definitions', await pairTypes())
  write('server/options/shared-options', await optionTypes())
  // The client parses answers with JSON.parse, so its callers never meet an ExactNumber.
  write('value/value', read('value/value').replace('number | ExactNumber', 'number'))

  const output = { noBanner: true, exportReferencedTypes: false }
  const entry = { filePath: `${SCRATCH}/index.d.ts`, noCheck: true, output }
  const [text] = generateDtsBundle([entry], { preferredConfigPath: 'tsconfig.json' })
  // Client is exported as a type only, which the bundler does not keep.
  const typesOnly = text.replace('export declare class Client', 'export type { Client };\ndeclare class Client')
  for (const ending of ['d.ts', 'd.cts'])
    writeFileSync(`dist/index.${ending}`, `/// <reference lib="esnext.disposable" />\n${typesOnly}`)
  for (const name of integrations)
    writeFileSync(`dist/${name}.d.ts`, read(`integrations/${name}`).replaceAll("'../index.js'", "'./index.js'"))
  writeFileSync('dist/playwright.d.cts', read('integrations/playwright').replaceAll("'../index.js'", "'./index.cjs'"))
  rmSync(SCRATCH, { recursive: true })
}
