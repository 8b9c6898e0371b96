import { createReadStream, readdirSync, type Stats } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import { relative, sep } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { z } from 'zod'
import { mayBeText } from '../../request/media-type.js'
import type { Headers } from '../../store/entries.js'
import type { Awaitable } from '../../system/awaitable.js'
import { confinedPath, isWithin, withSlashes } from '../../system/confined-path.js'
import { nodeCrypto } from '../../system/node-crypto.js'
import { didYouMean } from '../../value/nearest.js'
import { quoted } from '../../value/printable.js'
import { codingsOf, encodedReply } from './content-encoding.js'
import { contentTypeOf } from './content-type.js'
import { sleep } from './delay.js'
import { fileReply } from './file-reply.js'
import { BYTES_TYPE, textReply } from './fixed-reply.js'
import { compileHead } from './head.js'
import { headerOf, mergeHeaders } from './headers.js'
import type { RequestContext } from './responder.js'
import { defineKind } from './response-kind.js'
import type { ResponseTools } from './response-tools.js'

const RETRIES_WHILE_REPLACED = 10
const PART_OF_URL = /\{\{\s*request\.(params|path|query)[^\s}]*\s*\}\}/g

export const fileKind = defineKind({
  schema: z.string().describe('A file under fixtures/files/.'),
  compile(written, tools) {
    const { filesFolder } = tools.project.parts
    const name = tools.text(written, ['file'])
    const nameVaries = tools.hasTemplate(written)
    if (!nameVaries) checkFile(written, tools)
    const head = compileHead(tools)
    const writtenFolder = nameVaries ? written.slice(0, written.indexOf('{{')).replace(/[^/]*$/, '') : ''
    const variesBeyondUrl = nameVaries && written.replace(PART_OF_URL, '').includes('{{')
    const locate = (wanted: string): Awaitable<string | undefined> =>
      nameVaries ? variablePath(filesFolder, writtenFolder, wanted, written) : confinedPath(filesFolder, wanted)
    return {
      async serve({ context, signal }) {
        const wanted = name(context)
        const { status, headers } = head(context)
        const path = await locate(wanted)
        const stats = path && (await statFile(path, nameVaries ? 0 : RETRIES_WHILE_REPLACED, signal))
        if (!path || !stats) {
          if (nameVaries) return textReply(404, `there is no file ${quoted(wanted)}\n`)
          throw new Error(`the file ${quoted(wanted)} is gone`)
        }
        const type = { 'Content-Type': contentTypeOf(path) ?? BYTES_TYPE }
        const fullHead = { status, headers: mergeHeaders(type, headers) }
        if (await needsEncoding(path, headers)) return encodedReply({ ...fullHead, body: fileChunks(path) })
        const { size, mtime } = stats
        const identity = shortHash(withSlashes(relative(filesFolder, path)))
        const isOneOfMany = variesBeyondUrl || hasRivals(context)
        const isRewritten = !!tools.response.rehost && mayBeText(headerOf(fullHead.headers, 'content-type'))
        return fileReply(context.request, path, { size, mtime, identity, isOneOfMany, isRewritten }, fullHead)
      },
    }
  },
})

/**
 * Holds a name that a template has filled in to the folder that is written before the template: also through links,
 * and away from hidden files that the author has not named.
 */
async function variablePath(
  files: string,
  writtenFolder: string,
  wanted: string,
  written: string,
): Promise<string | undefined> {
  const folder = confinedPath(files, writtenFolder)
  const path = confinedPath(files, wanted)
  if (!folder || !path || !isWithin(folder, path)) return undefined
  const named = written.split('/')
  const isHidden = (way: string): boolean =>
    way.split(sep).some((part) => part.startsWith('.') && !named.includes(part))
  if (isHidden(relative(folder, path))) return undefined
  const [realFolder, realPath] = await Promise.all([folder, path].map((one) => realpath(one).catch(() => undefined)))
  if (!realFolder || !realPath || !isWithin(realFolder, realPath)) return undefined
  return isHidden(relative(realFolder, realPath)) ? undefined : path
}

/** Whether the same request could be given something else: by another response of the pair, or by another pair. */
function hasRivals({ definition, request, view }: RequestContext): boolean {
  return Object.keys(definition?.responses ?? {}).length > 1 || view.candidates(request).length > 1
}

function shortHash(text: string): string {
  return nodeCrypto().createHash('sha1').update(text).digest('hex').slice(0, 10)
}

async function needsEncoding(path: string, headers: Headers): Promise<boolean> {
  const outermost = codingsOf(headers).at(-1)
  return !!outermost && !outermost.isApplied(await buffer(createReadStream(path, { end: 4095 })))
}

async function* fileChunks(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(path)
}

/** A file that was there at load is most likely being replaced, so it gets a moment to come back. */
async function statFile(path: string, retries: number, signal: AbortSignal): Promise<Stats | undefined> {
  const stats = await stat(path).catch(() => undefined)
  if (stats?.isFile()) return stats
  if (retries === 0) return undefined
  await sleep(50, signal)
  return statFile(path, retries - 1, signal)
}

function checkFile(name: string, { project, report }: ResponseTools): void {
  const { root, filesFolder } = project.parts
  const folder = withSlashes(relative(root, filesFolder))
  const path = confinedPath(filesFolder, name)
  if (!path) report({ at: ['file'], message: `"${name}" is outside ${folder}` })
  else if (!project.hasFile(path)) {
    report({
      at: ['file'],
      message: `there is no file "${name}" in ${folder}${didYouMean(name, namesIn(filesFolder))}`,
    })
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' }).map(withSlashes)
  } catch {
    return []
  }
}
