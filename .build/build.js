// Builds dist/. With --types it also writes the type declarations, which takes much longer.
import { execFileSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { bundleDashboard, bundleProduct } from './bundles.js'
import { notices } from './notices.js'

rmSync('dist', { recursive: true, force: true })
const inputs = await Promise.all([bundleProduct(), bundleDashboard()])
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices(inputs.flat()))
writeFileSync('dist/index.js', "import mockctl from './index.cjs'\n\nexport const { connect, start } = mockctl\n")

const schema = execFileSync(process.execPath, ['bin/mockctl.js', 'schema'], { stdio: ['ignore', 'pipe', 'inherit'] })
writeFileSync('dist/pair.schema.json', schema)

if (process.argv.includes('--types')) {
  const { declarations } = await import('./declarations.js')
  const text = declarations(JSON.parse(schema))
  for (const file of ['dist/index.d.ts', 'dist/index.d.cts']) writeFileSync(file, text)
}
