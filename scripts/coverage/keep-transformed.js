// A loader hook that saves what tsx makes of each file, since V8's counts are offsets into that text.
import { randomUUID } from 'node:crypto'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

export async function load(url, context, nextLoad) {
  const loaded = await nextLoad(url, context)
  if (url.endsWith('.ts')) {
    const folder = process.env.NODE_V8_COVERAGE
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, `transformed-${randomUUID()}.json`), JSON.stringify({ url, code: `${loaded.source}` }))
  }
  return loaded
}
