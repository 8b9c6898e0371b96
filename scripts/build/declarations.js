// Writes the library's types as one file that needs no package but Node's own types, and those of each integration.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { generateDtsBundle } from 'dts-bundle-generator'
import { buildSync, transformSync } from 'esbuild'
import { compile } from 'json-schema-to-typescript'

const SCRATCH = 'dist/declarations'
const COMPILING = { bannerComment: '', format: false, additionalProperties: false, ignoreMinAndMaxItems: true }
const TYPE_NAMES = { pair: 'PairDefinition', request: 'RequestPattern', response: 'ResponseDefinition' }

/** Features add their keys at run time, so the types of pairs come from the JSON Schema, which has them all. */
async function pairTypes() {
  const text = readFileSync('dist/pair.schema.json', 'utf8')
  const { definitions } = JSON.parse(text, (key, schema) => (key === 'properties' ? schema : forTypeScript(schema)))
  for (const [id, title] of Object.entries(TYPE_NAMES)) definitions[id].title = title
  const types = await compile({ ...definitions.pair, definitions }, TYPE_NAMES.pair, COMPILING)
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

/** The source infers these from zod schemas. Written out, they need no zod, and an editor shows their descriptions. */
async function apiTypes() {
  const bundling = { entryPoints: ['src/api/describe.ts'], bundle: true, format: 'esm', write: false }
  const { namedSchemas } = await importCode(buildSync(bundling).outputFiles[0].text)
  const types = namedSchemas((name) => name).map(async ([name, schema]) => {
    const written = JSON.parse(JSON.stringify(schema), (key, part) => {
      if (key === 'properties' || typeof part !== 'object' || part === null || Array.isArray(part)) return part
      const { $ref, description, propertyNames: _, ...rest } = part
      const any = name.endsWith('Input') ? 'unknown' : 'Value'
      if ($ref || Object.keys(rest).length === 0) return { description, tsType: $ref ?? any }
      const held = part.properties ? undefined : part.additionalProperties
      if (held?.tsType || held?.type === 'string')
        return { description, tsType: `Record<string, ${held.tsType ?? 'string'}>` }
      return part.readOnly ? { description, tsType: `readonly ${part.items.type}[]` } : { description, ...rest }
    })
    // Programs may read any field of an entry.
    if (name === 'HistoryEntry') written.additionalProperties = true
    return compile(written, name, COMPILING)
  })
  return `import type { Value } from '../value/value.js'\n${(await Promise.all(types)).join('\n')}`
}

const importCode = (code) => import(`data:text/javascript,${encodeURIComponent(code)}`)

/** Written out, so that an editor shows each option's description. */
async function optionTypes() {
  const { code } = transformSync(readFileSync('src/server/options/definitions.ts', 'utf8'), { loader: 'ts' })
  const { OPTION_LIST } = await importCode(code)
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
  write('api/index', await apiTypes())
  write('server/options/shared-options', await optionTypes())
  // The client parses answers with JSON.parse, so its callers never meet an ExactNumber.
  write('value/value', read('value/value').replace('number | ExactNumber', 'number'))

  const output = { noBanner: true, exportReferencedTypes: false }
  const entries = ['index', 'client/index'].map((name) => ({
    filePath: `${SCRATCH}/${name}.d.ts`,
    noCheck: true,
    output,
  }))
  const [library, client] = generateDtsBundle(entries, { preferredConfigPath: 'tsconfig.json' }).map((text) => {
    // Classes are exported as types only, which the bundler does not keep.
    const typesOnly = text.replace(/export (declare class (\w+))/g, 'export type { $2 };\n$1')
    return `/// <reference lib="esnext.disposable" />\n${typesOnly}`
  })
  for (const ending of ['d.ts', 'd.cts']) writeFileSync(`dist/index.${ending}`, library)
  writeFileSync('dist/client.d.ts', client)
  for (const name of integrations)
    writeFileSync(`dist/${name}.d.ts`, read(`integrations/${name}`).replaceAll("'../index.js'", "'./index.js'"))
  writeFileSync('dist/playwright.d.cts', read('integrations/playwright').replaceAll("'../index.js'", "'./index.cjs'"))
  rmSync(SCRATCH, { recursive: true })
}
